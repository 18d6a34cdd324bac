"""The variants of a sweep's instances, and the labels that tell them apart.

A variant is applied once, where the study is read. It may be slow or random, and every run of an
instance must solve the one project that its digest stands for. So a worker never sees the variant.
"""

import hashlib
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any, TypeAlias

from attrs import define, evolve, field, frozen

from cpsched.domain.errors import InputError, located, shown
from cpsched.domain.project import Project, derived
from cpsched.formats.documents import known_keys, repeated_keys
from cpsched.formats.text import label
from cpsched.solving.failures import described
from cpsched.studies.sweep.files import Files
from cpsched.studies.sweep.instances import VARIANT_KEYS, Instance, entries_of, expanded
from cpsched.studies.variant import Variant

_LONGEST_TEXT = 48


@frozen
class _Function:
    function: Callable[[Project], Project]

    @property
    def name(self) -> str:
        return str(getattr(self.function, "__name__", type(self.function).__name__))

    def apply(self, project: Project) -> Project:
        with located(f"the variant {self.name}"):
            try:
                varied = self.function(project)
            except (InputError, MemoryError):
                raise
            except Exception as error:
                raise InputError(f"it failed: {described(error)}") from error
            if not isinstance(varied, Project):
                raise InputError(f"it must return a project, not {shown(varied)}")
        return derived(varied, project)


@frozen
class _Rules:
    texts: Mapping[str, str]

    def apply(self, project: Project) -> Project:
        if taken := [name for name in self.texts if name in project.rules]:
            raise InputError(
                f"there is a rule called {shown(taken[0])} already; choose another name"
            )
        return evolve(project, rules={**project.rules, **self.texts})


Step: TypeAlias = Variant | _Function | _Rules


def steps_of(table: Mapping[str, Any], folder: Path) -> list[Step]:
    """What the keys of a study or of one entry say. The texts may name what the files add."""
    given = table.get("variant", [])
    with located("variant"):
        steps: list[Step] = [
            _Function(each) if callable(each) else Variant.of(paths=[expanded(each, folder)[0]])
            for each in (given if isinstance(given, list | tuple) else [given])
        ]
    if rules := _texts(table, "rules"):
        steps.append(_Rules(rules))
    if criteria := _texts(table, "criteria"):
        steps.append(Variant(criteria=tuple(criteria.items())))
    return steps


def _texts(table: Mapping[str, Any], key: str) -> dict[str, str]:
    if not isinstance(texts := table.get(key, {}), Mapping):
        raise InputError(f"{key} must map names to texts, not {shown(texts)}")
    if problems := repeated_keys(texts):
        raise InputError(*(f"{key}: {problem}" for problem in problems))
    return dict(texts)


def _words(step: Step) -> list[str]:
    """Names, not content, so that an edited variant replaces its earlier version in a report."""
    if isinstance(step, _Function):
        return [step.name]
    if isinstance(step, _Rules):
        return list(map(str, step.texts))
    files = (label(Path(Path(path).name)).removesuffix(".py") for path, _ in step.files)
    return [*files, *step.rules, *(str(name) for name, _ in step.criteria)]


def _label(steps: Sequence[Step]) -> str:
    text = " ".join(", ".join(word for step in steps for word in _words(step)).split())
    if len(text) <= _LONGEST_TEXT:
        return text
    mark = hashlib.sha256(text.encode(errors="replace")).hexdigest()[:6]
    return f"{text[: _LONGEST_TEXT - 10]}... {mark}"


@define
class Variants:
    """Makes the instances of one study."""

    shared: Sequence[Step]
    """The steps of every entry, which follow its own."""
    _labelled: dict[str, list[list[Step]]] = field(factory=dict, init=False)
    _made: dict[tuple[str, str, str], Instance] = field(factory=dict, init=False)

    def instances(
        self, entry: object, folder: Path, files: Files
    ) -> Iterator[tuple[Instance, Project]]:
        own: dict[str, Any] = {}
        if isinstance(entry, dict):
            own, _ = known_keys(entry, VARIANT_KEYS)
        steps = [*steps_of(own, folder), *self.shared]
        variant = self._label(steps)
        for base, project in entries_of(entry, folder, files, without=own):
            key = base.name, base.digest, variant
            if not steps:
                yield base, project
            elif key not in self._made:
                with redirect_stdout(sys.stderr), located(base.name):  # a variant may print
                    for step in steps:
                        project = step.apply(project)
                name = f"{base.name} [{variant}]".lstrip()
                made = evolve(Instance.of(name, project), base=base.name, variant=variant)
                yield self._made.setdefault(key, made), project

    def _label(self, steps: list[Step]) -> str:
        """Different variants that go by the same names are numbered."""
        alike = self._labelled.setdefault(text := _label(steps), [])
        if steps not in alike:
            alike.append(steps)
        return f"{text} #{number + 1}" if (number := alike.index(steps)) else text
