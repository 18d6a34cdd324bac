"""What a program or a script can rely on: public names, signatures, commands and flags."""

import enum
import inspect
import re
import tempfile
from pathlib import Path

from attrs import evolve

import cpsched
from cpsched import plugins

OPERATORS = {f"__{name}__" for name in ["add", "radd", "sub", "rsub", "mul", "rmul", "neg"]}
OPERATORS |= {"__le__", "__ge__", "__iter__", "__len__", "__getitem__"}


def signature(function):
    """Each parameter as "name", "name=default", or with a * in front if it is keyword-only."""
    marks = {"KEYWORD_ONLY": "*", "VAR_POSITIONAL": "...", "VAR_KEYWORD": "*..."}
    return [
        marks.get(p.kind.name, "") + p.name + _default(p)
        for p in inspect.signature(function).parameters.values()
    ]


def _default(parameter):
    if parameter.default is parameter.empty:
        return ""
    return "=a function" if callable(parameter.default) else f"={parameter.default!r}"


def _members(cls, instance=None):
    """Methods with their signatures; fields and properties with None."""
    own = [base for base in cls.__mro__ if base.__module__.startswith("cpsched")]
    names = {name for base in own for name in vars(base)} | set(getattr(instance, "__dict__", ()))
    found = {}
    for name in sorted(names):
        member = getattr(cls, name, None)
        is_method = inspect.isfunction(member) or inspect.ismethod(member)
        if not name.startswith("_") or (name in OPERATORS and is_method):
            found[name] = signature(member) if is_method else None
    return found


def _handed_out(project):
    """Objects whose classes are not exported, under the way by which a program comes to them."""
    found = {}

    def build(problem, program):
        x = plugins.TIME_START.build(problem, program)
        found.update({"program": program, "problem": problem, "TIME_START.build()": x})
        found["TIME_START.build()[0]"] = next(iter(x))
        found["problem.objective"] = problem.objective
        found["Linear() <= 0"] = plugins.Linear() <= 0
        return x

    plugins.register(plugins.Formulation("looks", build))
    result = cpsched.solve(project, method="looks", workers=1, options={"warm_start": False})
    comparison = cpsched.compare(project, methods="balas")
    explanation = cpsched.explain(project, bounds={"makespan": 3}, method="balas")
    if hasattr(plugins, "INTERVAL"):  # since the second release
        found |= _handed_out_since(project)
    return found | {
        "solve().goal": result.goal,
        "solve().settings": result.settings,
        "solve().trace[0]": result.trace[0],
        "pareto()": cpsched.pareto(project, method="balas"),
        "explain()": explanation,
        "compare()": comparison,
        "compare().runs[0]": comparison.runs[0],
        "validate()": cpsched.validate(project, "makespan", methods="balas"),
        "InputError()": cpsched.InputError(),
        "project.capacities[0]": project.capacities[0],
    }


def _handed_out_since(project):
    found = {}

    def build(problem, model):
        found["INTERVAL.build()"] = plugins.INTERVAL.build(problem, model)
        found["problem.lags[0]"] = problem.lags[0]
        return found["INTERVAL.build()"]

    plugins.register(plugins.CpFormulation("looks-cp", build, features=plugins.FEATURES))
    linked = evolve(project, links=[cpsched.Link("cut", "frame", "SS")])
    result = cpsched.solve(linked, method="looks-cp", workers=1, options={"warm_start": False})
    with tempfile.TemporaryDirectory() as folder:
        found["certify()"] = cpsched.certify(linked, result, Path(folder, "proof"))
    found["certify().claims[0]"] = found["certify()"].claims[0]
    found["solve().kept"] = cpsched.solve(linked, start=result, keep_until=1, workers=1).kept
    return found


def python_names(project):
    found = {}
    for module in (cpsched, plugins):
        for name in module.__all__:
            path, value = f"{module.__name__}.{name}", getattr(module, name)
            built_by_users = not isinstance(value, enum.EnumType) and not (
                inspect.isclass(value)
                and (issubclass(value, Exception) or getattr(value, "_is_protocol", False))
            )
            found[path] = signature(value) if callable(value) and built_by_users else None
            if inspect.isclass(value):
                found |= {f"{path}.{key}": v for key, v in _members(value).items()}
    for path, value in _handed_out(project).items():
        found |= {f"{path}.{key}": v for key, v in _members(type(value), value).items()}
    return found


def _entries(text, title):
    section = re.search(rf"^{title}:\n((?: .*\n?)*)", text, re.M)
    return re.split(r"\n(?=  \S)", section[1].rstrip()) if section else []


def command_line(help_of):
    """Read from --help, which `help_of(*command)` gives."""
    commands = [entry.split()[0] for entry in _entries(help_of(), "Commands")]
    return {"": _command(help_of())} | {name: _command(help_of(name)) for name in commands}


def _command(text):
    flags = {}
    for entry in _entries(text, "Options"):
        head = re.split(r"\s{2,}", entry.strip())[0]
        spellings = re.findall(r"(?<![\w-])--?[a-z][\w-]*", head)
        default = re.search(r"\[default:(.*?)\]", re.sub(r"\s", "", entry))
        facts = {
            "takes_value": head.split()[-1] not in spellings,
            "required": "[required]" in entry,
            "default": default and default[1],
        }
        flags |= dict.fromkeys(spellings, facts)
    arguments = ["[required]" in entry for entry in _entries(text, "Arguments")]
    return {"arguments_required": arguments, "flags": flags}
