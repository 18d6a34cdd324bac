"""The compiled searches that `auto` runs.

`annealing` improves schedules for any goal, and `squeezing` for the makespan. `bounding` bounds the
makespan. `loading` compiles, caches and loads the Numba functions of those three.
"""
