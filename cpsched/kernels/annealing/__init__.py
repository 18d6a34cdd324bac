"""The general local search of `auto`: simulated annealing over an activity list and modes.

Start at `driver`, which cools and passes schedules on. `arrays`, `extras` and `penalties` put
a problem into the form that the compiled `kernel` works on. That draws on `moves`, and schedules
each list with `serial`. `support` says which problems it can take.
"""
