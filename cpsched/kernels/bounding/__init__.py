"""Lower bounds on the makespan from the sets of modes that can run together.

Start at `cuts`, which turns a linear program over those sets into an inequality. `simplex` solves
the program in floats and is not trusted; `heaviest` proves the inequality in integers.
`enumeration` goes through partial schedules, with such inequalities to drop most of them, and
`layers` is its compiled part. `arrays` describes what the compiled functions work on, and
`support` says which problems they can take.
"""
