"""The problem itself, in frozen classes that know no solver.

Start at `project`, which is made of `activities` and `resources`. `checker`, `criteria` and
`floats` judge a `schedule`, and `dates` show its periods. `search` is the contract with a method,
and `result` is what a user gets.
"""
