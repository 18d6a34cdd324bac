"""Bounds any criterion but the makespan, by putting prices on the rows of the paper's program.

Start at `arrays`, which states the relaxation. `kernel` seeks good prices in floats, as `driver`
directs it, and `proof` works out in integers what they prove.
"""
