"""Mode identity: certain activities must be done in the same way.

Here the first and the second activity that have a choice of modes form a pair, as do the third
and the fourth, and so on.

    cpsched solve pump-station.toml --variant mode_identity.py
"""

from attrs import evolve


def variant(project):
    names = [activity.name for activity in project.activities if len(activity.modes) > 1]
    rules = {
        f"{a} like {b}": f"mode({a!r}) == mode({b!r})"
        for a, b in zip(names[::2], names[1::2], strict=False)
    }
    return evolve(project, rules={**project.rules, **rules})
