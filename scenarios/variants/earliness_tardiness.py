"""Earliness and tardiness: `timing` is the price of missing the due dates either way.

An activity without a due date is due at twice its place in the list.

    cpsched solve pump-station.toml --variant earliness_tardiness.py --minimize timing
"""

from attrs import evolve

EARLY, LATE = 1, 3  # for each period


def variant(project):
    terms = []
    for place, activity in enumerate(project.activities, 1):
        due = 2 * place if activity.due is None else activity.due
        finish = f"finish({activity.name!r})"
        terms.append(f"{EARLY}*max(0, {due} - {finish}) + {LATE}*max(0, {finish} - {due})")
    return evolve(project, criteria={**project.criteria, "timing": " + ".join(terms)})
