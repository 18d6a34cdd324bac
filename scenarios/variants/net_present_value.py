"""Net present value. Criteria are minimised, so `negative_npv` is that value with its sign turned.

Here every third activity brings in 300 as it finishes, and each of the others costs 100. A payment
is discounted by 2% a period, and rounded to a whole number. It would pay to put off a cost for
ever, so the project must end by the last release date plus the sum of the longest durations.

    cpsched solve pump-station.toml --variant net_present_value.py --minimize negative_npv
"""

from attrs import evolve

RATE = 0.02


def variant(project):
    end = max(a.release for a in project.activities)
    end += sum(max(mode.duration for mode in a.modes) for a in project.activities)
    terms, activities = [], []
    for place, a in enumerate(project.activities, 1):
        cash = -100 if place % 3 else 300
        worth = [round(cash * (1 + RATE) ** -time) for time in range(end + 1)]
        terms.append(f"-table(finish({a.name!r}), {worth})")
        activities.append(evolve(a, deadline=end if a.deadline is None else min(a.deadline, end)))
    criteria = {**project.criteria, "negative_npv": " ".join(terms)}
    return evolve(project, activities=activities, criteria=criteria)
