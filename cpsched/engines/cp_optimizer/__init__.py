"""IBM's CP Optimizer: the executable of the package cplex, driven by docplex. Both are optional.

Start at `run`. Only the child process of `worker` imports docplex. It starts the executable, which
ends when that process does.
"""
