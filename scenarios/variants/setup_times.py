"""Set-up times that depend on the sequence: every third activity needs the same machine.

It takes one period to set it up for an activity that is listed later, and two for one that is
listed earlier. A rule for each pair says just that, since no detour makes a set-up shorter.

    cpsched solve pump-station.toml --variant setup_times.py
"""

from itertools import combinations

from attrs import evolve


def variant(project):
    names = [activity.name for activity in project.activities[::3]]
    rules = {
        f"set-up between {a} and {b}": (
            f"finish({a!r}) + 1 <= start({b!r}) or finish({b!r}) + 2 <= start({a!r})"
        )
        for a, b in combinations(names, 2)
    }
    return evolve(project, rules={**project.rules, **rules})
