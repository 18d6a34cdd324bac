"""The default method, which combines whatever finds schedules and bounds fastest.

Start at `method`, which runs the cheap stages. `rounds` then runs a lane for each worker: those in
`makespan`, or for other goals those in `lanes`. `proving` has the stages that use CP-SAT, and
`makespan_bounds` and `cost_bounds` those that count instead. Each stage and each special kind of
lanes has a `Support`, and is left out of a problem that needs more.
"""
