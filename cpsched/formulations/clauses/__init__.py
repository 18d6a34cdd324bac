"""Clauses for a SAT solver, which have a model if and only if some schedule keeps given bounds.

Start at `encoding`. It takes its bounds in whole numbers from `limits`, its horizon and windows
from `windows`, and its sums from `formula`. `rule_clauses` adds a project's own rules and
criteria, from the flattening. These files, the flattening and the domain are all that a certificate
asks you to trust beside the proof checker, so they use nothing else of cpsched.

A certificate holds only for exactly these clauses. A better encoding must be a new package with
the next `ENCODING`, and this one must stay. So must the rows that the flattening gives it.
"""
