"""Samples of the public sets: lists of files that others can download, with what is known of each.

`listing` reads such a list, and `finding` seeks its files among a user's downloads.
"""
