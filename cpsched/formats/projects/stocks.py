"""Patterson files with stocks (RCPSP-CPR), which jobs take from as they start and add to as they
finish. No stock may fall below 0.

A level falls only when a job starts, so each stock has a rule for each job that takes from it.
The amounts of a job of duration 0 do not count: the public files give some to the source and the
sink, and the published results hold only without them.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from cpsched.domain import limits
from cpsched.domain.errors import InputError, counted
from cpsched.domain.project import Project
from cpsched.formats.projects.bare_numbers import Numbers, tried_as
from cpsched.formats.projects.counts import require_at_most
from cpsched.formats.projects.jobs import Network, require_counts

_SHORTEST_TERM = len(" - 1*(start('1') <= start('2'))")


class _Stock(NamedTuple):
    first: int
    taken: dict[int, int]
    added: dict[int, int]
    """By job, without the amounts that are 0."""


def parse(header: re.Match[str], name: str) -> Project:
    numbers = Numbers(header)
    with tried_as("Patterson with stocks", numbers.amounts):
        jobs, count, kept = (
            numbers.take(f"the number of {things}") for things in ("jobs", "resources", "stocks")
        )
        require_counts(jobs, count + kept)
        # Three numbers alone say too little about the format.
        found = len(header.string[header.end() :].lstrip().partition("\n")[0].split())
        if found != count + kept:
            raise numbers.error(
                f"the header announces {counted(count, 'resource')} and {counted(kept, 'stock')}, "
                f"but the next line has {counted(found, 'number')}"
            )
        names = [f"R{k}" for k in range(1, count + 1)]
        resources = numbers.resources(names)
        stocks = [
            _Stock(numbers.amount(f"the first amount of stock {k}"), {}, {})
            for k in range(1, kept + 1)
        ]
        network = Network(jobs)
        for job in range(1, jobs + 1):
            _job(numbers, job, network, names, stocks)
        numbers.require_end()
    _require_short(stocks)
    return Project(
        name=name,
        resources=resources,
        activities=network.activities(resources, kept=(1, jobs)),
        rules=dict(_rules(stocks)),
    )


def _job(
    numbers: Numbers, job: int, network: Network, names: list[str], stocks: list[_Stock]
) -> None:
    mode = numbers.mode(job, names)
    network.modes.append([mode])
    for k, stock in enumerate(stocks, 1):
        for verb, amounts in (("takes from", stock.taken), ("adds to", stock.added)):
            if (amount := numbers.amount(f"what job {job} {verb} stock {k}")) and mode[0]:
                amounts[job] = amount
    for _ in range(numbers.take(f"job {job}'s number of successors")):
        network.link(job, numbers.take(f"a successor of job {job}"), numbers.line)


def _require_short(stocks: list[_Stock]) -> None:
    """The texts grow with the square of the jobs, so they are measured before they are written."""
    require_at_most(sum(len(stock.taken) for stock in stocks), "rules", limits.RULES)
    terms = sum(len(s.taken) * (len(s.taken) + len(s.added) - 2) for s in stocks)
    if terms * _SHORTEST_TERM > limits.TEXT_CHARACTERS:
        raise InputError(
            f"the rules for the stocks would be past the limit of {limits.TEXT_CHARACTERS:,} "
            "characters"
        )


def _rules(stocks: list[_Stock]) -> Iterator[tuple[str, str]]:
    for k, (first, taken, added) in enumerate(stocks, 1):
        for job, needed in taken.items():
            terms = (
                f" {sign} {amount}*({end}('{other}') <= start('{job}'))"
                for sign, end, amounts in (("+", "finish", added), ("-", "start", taken))
                for other, amount in amounts.items()
                if other != job
            )
            yield f"stock {k} at the start of {job}", f"{first}{''.join(terms)} >= {needed}"
