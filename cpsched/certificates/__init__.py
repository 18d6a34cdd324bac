"""Proofs that a result is right, which can be checked without trusting a solver.

Start at `claims`, which says what must be proved of a result. `certify` has the proofs made and
writes the `folder`. `verify` reads it back and has `checker` replay them. Both give a `verdict`.
`checker` reads a proof for `rup`, which `machine_code` compiles.
`finding` seeks proofs by counting, and `lemmas` checks those.
`shape` lists what the documents may hold.
"""
