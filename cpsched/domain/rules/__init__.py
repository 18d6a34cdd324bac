"""The language of a project's own rules and criteria. docs/variants.md is its manual.

Start at `tree`. `parser` makes one from a text, which is never executed, and `value` works out
what it is worth in a schedule. `ranges` and `quantities` bound that value, and `idle` argues for a
horizon.
"""
