"""The compiled searches that `auto` runs.

`annealing` improves schedules for any goal, and `squeezing` for the usual ones. `bounding` bounds
the makespan and the cost, and `pricing` any criterion but the makespan. `loading` compiles, caches
and loads the Numba functions of those four. They share the modules beside this one.

The tuning numbers stand at the top of the module that uses them. They decide how soon a search
gets somewhere, and no proof rests on one unless its comment says so.
"""
