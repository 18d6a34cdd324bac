"""Rules and criteria of one's own as a few primitives, once for every model.

`flatten` turns a tree into a linear `form` over `primitives`, which are integer variables with
bounds from the windows. `definitions` says in rows what each primitive means. A model subclasses
`writer`, takes natively the primitives that it can, and is given the rows of all the others.

It rests on the domain alone, since a certificate asks you to trust it.
"""
