"""Cross-checks of methods, and the projects to check them on.

Start at `harness`, which asks the questions and has any disagreement made small by `shrink`.
The outcome is in `findings`.
`generate` makes projects to a `recipe`, with `extras` for links, calendars and modes' own costs,
and keeps a `known` schedule feasible. `families` draws those that press on solvers.
`random_texts` gives some of them rules and criteria, and `shrink_texts` makes those simpler.
`stages` makes methods of those stages of `auto` that a small project never reaches.
"""
