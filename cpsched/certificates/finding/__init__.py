"""Finds the lemmas of a certificate. Only `certify` uses it, and no proof rests on it.

Start at `effort`, which shares the time among the ways to a proof. `loads` finds cuts, `program` is
the linear program whose duals give a sum, `tree` splits cases, and `prices` finds a sum with a
price for each period.
"""
