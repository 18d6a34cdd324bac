"""Proofs by counting, which `verify` checks in whole numbers. docs/certificates.md says why.

Start at `network`, which numbers a claim's project and says what a case is. `cuts` checks a cut,
and `sums` narrows a case by a sum of rows. `replay` takes the `steps` of a file through those, and
hands the cases that are left to the clauses.

All of this must be trusted, so it uses nothing of the methods. A certificate holds only if each
step narrows its case exactly as here, so a change of that needs a new format of certificates.
"""
