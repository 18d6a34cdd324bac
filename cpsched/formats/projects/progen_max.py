"""ProGen/max files, single- and multi-mode: jobs tied by start-to-start lags.

The source and the sink stay, since lags hang on them. They weigh nothing, and the source is
held at time 0, from which its lags count.

A fifth number in the header is the deadline of a resource investment problem (RIP/max). The last
line then holds unit costs, and the criterion `investment` prices the peak of each resource.
"""

import re
from collections.abc import Iterator

from cpsched.domain import limits
from cpsched.domain.activities import Activity
from cpsched.domain.errors import InputError, counted, shown
from cpsched.domain.links import Lag, Link
from cpsched.domain.project import Project
from cpsched.domain.resources import DoublyConstrained, NonRenewable, Renewable, Resource
from cpsched.formats.projects.bare_numbers import tried_as
from cpsched.formats.projects.counts import require_at_most
from cpsched.formats.projects.jobs import (
    Amounts,
    ModeRow,
    mode_of,
    require_counts,
    require_few_modes,
    whole,
)

_SOURCE = re.compile(r"\s*+(0(\.0+)?(\s|\Z)|\Z)|[^\[]*+\[\s*+[-−]?[0-9]")
_BRACKET = re.compile(r"\[([^\[\]]*+)\]")

# A successor, its bracket of lags, and the line that holds them.
_Arc = tuple[int, list[int], int]


def recognises(header: re.Match[str]) -> bool:
    return len(header[0].split()) in (4, 5) and bool(_SOURCE.match(header.string, header.end()))


class _Lines:
    """The lines that are not blank, from the header on."""

    def __init__(self, text: str, start: int) -> None:
        self.number = text.count("\n", 0, start) + 1
        self.amounts = Amounts()
        self.brackets = text.count("[", start)
        rows = enumerate(text[start:].split("\n"), self.number)
        self._rows = ((number, row) for number, row in rows if row.strip())

    def error(self, problem: str) -> InputError:
        return InputError(f"line {self.number}: {problem}")

    def take(self, what: str) -> str:
        self.number, row = next(self._rows, (self.number, ""))
        if not row:
            raise self.error(f"the file is cut off before {what}")
        return row

    def whole(self, word: str, what: str) -> int:
        return whole(word, self.number, what)

    def amount(self, word: str, what: str) -> int:
        return self.amounts.whole(word, self.number, what)

    def expect(self, word: str, kind: str, number: int) -> None:
        if self.whole(word, f"the number of a {kind}") != number:
            raise self.error(f"expected {kind} {number}, not {word}")

    def require_end(self) -> None:
        self.number, row = next(self._rows, (self.number, ""))
        if row:
            raise self.error("more follows than the counts in the file announce")


def parse(header: re.Match[str], name: str) -> Project:
    lines = _Lines(header.string, header.start())
    with tried_as("ProGen/max", lines.amounts):
        return _project(lines, name)


def _project(lines: _Lines, name: str) -> Project:
    header = lines.take("the header").split()
    real, *counts = (lines.whole(word, "a count") for word in header[:4])
    deadline = lines.whole(header[4], "the deadline") if header[4:] else None
    if deadline is not None and any(counts[1:]):
        raise lines.error(
            "a deadline as the fifth number makes the last line a list of unit costs, but for a "
            "resource that is not renewable it might hold a budget; if it holds availabilities, "
            "delete the fifth number and bound the makespan, and else write a project file"
        )
    sink = real + 1
    require_at_most(sink + 1, "jobs", limits.ACTIVITIES, f"line {lines.number}")
    require_counts(sink + 1, sum(counts))
    names = [f"{x}{k + 1}" for x, count in zip("RND", counts, strict=True) for k in range(count)]
    # A file with too many lags is refused before any is read.
    require_at_most(lines.brackets, "links", limits.LINKS)
    sizes, arcs = zip(*(_successors(lines, job, sink) for job in range(sink + 1)), strict=True)
    links = [
        Link(str(job), str(arc[0]), "SS", lag=_lag(job, arc, sizes[job], sizes[arc[0]]))
        for job, following in enumerate(arcs)
        for arc in following
    ]
    rows = [list(_modes(lines, job, size, names)) for job, size in enumerate(sizes)]
    if deadline is None:
        resources, criteria = list(_resources(lines, names)), {}
    else:
        resources, criteria = list(_unlimited(names, rows)), {"investment": _prices(lines, names)}
    lines.require_end()
    lines.amounts.require_good()
    activities = [
        Activity(
            str(job),
            [mode_of(row, resources) for row in modes],
            weight=int(0 < job < sink),
            deadline=deadline if job else 0,
        )
        for job, modes in enumerate(rows)
    ]
    return Project(
        name=name, resources=resources, activities=activities, links=links, criteria=criteria
    )


def _successors(lines: _Lines, job: int, sink: int) -> tuple[int, list[_Arc]]:
    """A job's number of modes, and its arcs."""
    head, opening, rest = lines.take(f"the successors of job {job}").partition("[")
    words, tail = head.split(), opening + rest
    if len(words) < 3:
        raise lines.error(f"expected job {job} with its numbers of modes and successors")
    lines.expect(words[0], "job", job)
    size = lines.whole(words[1], f"job {job}'s number of modes")
    require_few_modes(size, job, lines.number)
    if not size:
        raise lines.error(f"job {job} needs at least one mode")
    count = lines.whole(words[2], f"job {job}'s number of successors")
    following = [lines.whole(word, f"a successor of job {job}") for word in words[3:]]
    if stray := _BRACKET.sub(" ", tail).strip():
        raise lines.error(f"job {job}'s lags must stand in brackets, but {shown(stray)} does not")
    brackets = _BRACKET.findall(tail)
    if not count == len(following) == len(brackets):
        raise lines.error(
            f"job {job} announces {counted(count, 'successor')}, but lists {len(following)} "
            f"and has {counted(len(brackets), 'bracket')} of lags"
        )
    if following and max(following) > sink:
        raise lines.error(f"there is no job {max(following)}; the file has jobs 0 to {sink}")
    lags = [[_signed(lines, word, job) for word in bracket.split()] for bracket in brackets]
    return size, [(after, each, lines.number) for after, each in zip(following, lags, strict=True)]


def _signed(lines: _Lines, word: str, job: int) -> int:
    if not re.fullmatch(r"[-−+]?[0-9]+([.,]0{1,2})?", word):
        raise lines.error(f"a lag of job {job} must be a whole number, not {shown(word)}")
    size = lines.whole(word.lstrip("-−"), f"a lag of job {job}")
    return -size if word[0] in "-−" else size


def _lag(job: int, arc: _Arc, rows: int, columns: int) -> Lag:
    after, lags, line = arc
    if len(lags) != rows * columns:
        raise InputError(
            f"line {line}: from job {job} to job {after} there must be a lag for each pair of "
            f"modes, {rows * columns} in all, not {len(lags)}"
        )
    if len(set(lags)) == 1:
        return lags[0]
    return tuple(tuple(lags[row * columns : (row + 1) * columns]) for row in range(rows))


def _modes(lines: _Lines, job: int, size: int, names: list[str]) -> Iterator[ModeRow]:
    for mode in range(1, size + 1):
        words = lines.take(f"mode {mode} of job {job}").split()
        if len(words) != len(names) + 2 + (mode == 1):
            raise lines.error(
                f"expected mode {mode} of job {job}: {'the job, ' * (mode == 1)}the mode, "
                f"a duration and {counted(len(names), 'demand')}, "
                f"not {counted(len(words), 'number')}"
            )
        if mode == 1:
            lines.expect(words.pop(0), "job", job)
        lines.expect(words[0], "mode", mode)
        what = [f"a duration of job {job}", *(f"job {job}'s demand for {name}" for name in names)]
        yield list(map(lines.amount, words[1:], what))


def _unlimited(names: list[str], rows: list[list[ModeRow]]) -> Iterator[Resource]:
    """Each capacity lets all jobs run at once."""
    for k, name in enumerate(names, 1):
        yield Renewable(name, sum(max(row[k] for row in modes) for modes in rows))


def _prices(lines: _Lines, names: list[str]) -> str:
    words = lines.take("the unit costs").split() if names else []
    if len(words) != len(names):
        raise lines.error(f"expected {counted(len(names), 'unit cost')}, not {len(words)}")
    terms = (
        f"{lines.amount(word, f'the unit cost of {name}')}*peak('{name}')"
        for name, word in zip(names, words, strict=True)
    )
    return " + ".join(terms) or "0"


def _resources(lines: _Lines, names: list[str]) -> Iterator[Resource]:
    """A doubly constrained resource has two availabilities, as in our PSPLIB files."""
    words = lines.take("the availabilities").split() if names else []
    if len(words) != (wanted := len(names) + sum(name[0] == "D" for name in names)):
        hint = "; a doubly constrained resource has a capacity, then a budget"
        raise lines.error(
            f"expected {wanted} availabilities, not {len(words)}{hint * (wanted > len(names))}"
        )
    left = iter(words)
    for name in names:
        first = lines.amount(next(left), f"the availability of {name}")
        if name[0] == "D":
            budget = lines.amount(next(left), f"the budget of {name}")
            yield DoublyConstrained(name, capacity=first, budget=budget)
        else:
            yield Renewable(name, first) if name[0] == "R" else NonRenewable(name, budget=first)
