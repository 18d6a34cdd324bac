"""A stock that activities take from as they start and add to as they finish.

It must never fall below 0. It falls only at a start, so each activity has one rule. Here the
activities take 1, 2, 3, 1, 2, 3, ... and add 2, 3, 1, 2, 3, 1, ...

    cpsched solve pump-station.toml --variant stock.py
"""

from attrs import evolve

AT_FIRST = 4


def variant(project):
    names = [activity.name for activity in project.activities]

    def level(time):
        changes = (
            f" - {1 + i % 3}*(start({a!r}) <= {time}) + {1 + (i + 1) % 3}*(finish({a!r}) <= {time})"
            for i, a in enumerate(names)
        )
        return f"{AT_FIRST}{''.join(changes)}"

    rules = {f"stock at the start of {a}": level(f"start({a!r})") + " >= 0" for a in names}
    return evolve(project, rules={**project.rules, **rules})
