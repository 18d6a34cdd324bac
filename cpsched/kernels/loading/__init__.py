"""Gets the functions that Numba compiles, without making a solve wait for it.

Start at `loader`. `kernel_cache` keeps the machine code on disk, `kernels` lists the functions,
and `sources` finds what they are made from.
"""
