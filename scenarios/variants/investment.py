"""Resource investment: `investment` pays for the most of each resource that is ever held.

Here a unit of the first such resource costs 1, a unit of the second 2, and so on. The capacities
remain as upper limits. Without a deadline it would be best to do one thing at a time.

    cpsched solve pump-station.toml --variant investment.py --minimize investment \\
        --bound 'makespan<=20'
"""

from attrs import evolve


def variant(project):
    held = [resource.name for resource in project.resources if resource.kind != "nonrenewable"]
    text = " + ".join(f"{price}*peak({name!r})" for price, name in enumerate(held, 1))
    return evolve(project, criteria={**project.criteria, "investment": text or "0"})
