"""The measurements behind the manual. Run each from the clone, with `python -m`.

`__main__` makes and measures the `tables` of the benchmarks page. It asks `questions` of the
`public` files, has `measuring` run the `solver`, and keeps the `runs`. Each other module is a
measurement of its own, which the manual names beside its figures.
"""
