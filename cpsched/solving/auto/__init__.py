"""The default method, which combines whatever finds schedules and bounds fastest.

Start at `method`, which runs the cheap stages. `rounds` then runs a lane for each worker: those in
`makespan`, or for other goals those in `lanes`. `proving` has the stages that use CP-SAT, and
`packing` those that bound the makespan without it.
"""
