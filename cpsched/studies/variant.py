"""A change to any project, as a value: rules, criteria, and files that say more in Python."""

import warnings
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from attrs import evolve, frozen

from cpsched.domain.errors import InputError, counted, shown
from cpsched.domain.project import Project, derived
from cpsched.domain.validity.rules import criterion_key
from cpsched.solving.failures import described
from cpsched.solving.registry import run_source


@frozen
class Variant:
    """It holds only text, so it can travel to a worker that cannot see the files."""

    rules: tuple[str, ...] = ()
    criteria: tuple[tuple[str, str], ...] = ()
    """Each with its name and its text."""
    files: tuple[tuple[str, bytes], ...] = ()
    """Each with its path and its source, which defines `variant(project)`."""

    @classmethod
    def of(
        cls,
        rules: Iterable[str] = (),
        criteria: Iterable[tuple[str, str]] = (),
        paths: Iterable[str | Path] = (),
    ) -> "Variant":
        return cls(tuple(rules), tuple(criteria), tuple(map(_file, paths)))

    def __bool__(self) -> bool:
        return bool(self.rules or self.criteria or self.files)

    def apply(self, project: Project) -> Project:
        """The files come first, in order, so that the texts may name what they add."""
        for path, source in self.files:
            project = _through_file(project, path, source)
        if not (self.rules or self.criteria):
            return project
        names = (name for n in count(1) if (name := f"added {n}") not in project.rules)
        rules = {**project.rules, **dict(zip(names, self.rules, strict=False))}
        criteria = dict(project.criteria)
        for name, text in self.criteria:
            if criterion_key(name) in map(criterion_key, criteria):
                raise InputError(
                    f"there is a criterion called {shown(name)} already; choose another name"
                )
            criteria[name] = text
        return evolve(project, rules=rules, criteria=criteria)


def _file(path: str | Path) -> tuple[str, bytes]:
    if not Path(path).is_file():
        raise InputError(f"{path}: there is no such variant file")
    try:
        return str(path), Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from None


def _through_file(project: Project, path: str, source: bytes) -> Project:
    # Run afresh each time, so that no project's variant depends on those that came before it.
    function = getattr(run_source(source, Path(path), "variant"), "variant", None)
    if not callable(function):
        raise InputError(f"the variant {path} must define a function variant(project)")
    try:
        varied = function(project)
    except InputError as error:
        raise InputError(*(f"the variant {path}: {each}" for each in error.problems)) from None
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:
        raise InputError(f"the variant {path} failed: {described(error)}") from error
    if not isinstance(varied, Project):
        got = "nothing" if varied is None else f"a value of type {type(varied).__name__}"
        raise InputError(f"the variant {path} must return a project, but it returned {got}")
    lost = [name for name in project.rules if name not in varied.rules]
    if lost := [name for name in lost if project.rules[name] not in varied.rules.values()]:
        warnings.warn(
            f"the variant {path} drops {counted(len(lost), 'rule')} of the project, such as "
            f"{shown(lost[0])}; to keep them, write rules={{**project.rules, ...}}",
            stacklevel=1,
        )
    return derived(varied, project)
