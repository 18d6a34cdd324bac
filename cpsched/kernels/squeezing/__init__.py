"""A local search: squeeze a schedule into one period less, and mend what breaks.

Start at `driver`. `arrays` puts a problem into the form that the compiled `kernel` works on, and
`vectors` lets that kernel judge sixteen starts at a time. `support` says what it can take.
`totals` and `peaks` squeeze other criteria with the same kernel.
"""
