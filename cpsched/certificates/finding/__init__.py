"""Finds the lemmas of a certificate. Only `certify` uses it, and no proof rests on it.

Start at `finder`, which shares the time among the ways to a proof. `counting` gathers a claim's
steps. `loads` finds cuts, `program` is the linear program whose duals give a sum, `prices` finds a
sum with a price for each period, and `tree` splits cases. `weaker` seeks a bound within reach.
"""
