"""`solve` and the methods.

Start at `solve`, which finds a method in the `registry` and hands it to `lexicographic`. That runs
it once for each criterion, under `supervision`. The default method is in `auto`, and `named` makes
a method of a formulation. `replanning` solves from an earlier plan, and `admission` says whether a
method may begin from a given schedule.
"""
