"""Many runs from one file, kept in a store so that they can be resumed.

Start at `runner`. It takes the runs of a `study`, has `executors` carry out each `task` in a
`worker` process, and commits it to the `store`. `records` reads the runs back, and `analysis`,
`splits`, `paired` and `trends` work out what a report says of them.
`variants` changes the instances before any run. `warm_start` decides which runs begin from the
schedule that set a relative bound.
"""
