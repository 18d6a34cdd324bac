"""Resource levelling: `levelling` is the square of what is held, added over resources and periods.

Without a deadline it would be best to do one thing at a time.

    cpsched solve pump-station.toml --variant levelling.py --minimize levelling \\
        --bound 'makespan<=16'
"""

from attrs import evolve


def variant(project):
    held = [resource.name for resource in project.resources if resource.kind != "nonrenewable"]
    text = " + ".join(f"squares({name!r})" for name in held)
    return evolve(project, criteria={**project.criteria, "levelling": text or "0"})
