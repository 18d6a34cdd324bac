"""What a report says in sentences: the set-up, and what to know before trusting the figures."""

import math
from collections.abc import Iterable, Iterator, Sequence

from cpsched.domain.errors import counted
from cpsched.domain.settings import option_text
from cpsched.studies.sweep.analysis import Analysis, grouped
from cpsched.studies.sweep.records import Record
from cpsched.studies.sweep.splits import level_order

MOST_NAMED = 12
_NAMES = {
    "cpsat": "CP-SAT",
    "highs": "HiGHS",
    "scip": "SCIP",
    "cadical": "CaDiCaL",
    "gurobi": "Gurobi",
    "cplex": "CPLEX",
    "python": "Python",
    "ortools": "OR-Tools",
    "pyjobshop": "PyJobShop",
}


def _listed(values: Iterable[object], word: str = "and") -> str:
    texts = sorted(set(map(option_text, values)), key=level_order)
    if len(texts) > MOST_NAMED:
        texts[MOST_NAMED - 1 :] = [f"{len(texts) - MOST_NAMED + 1} more"]
    return f" {word} ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def _versions(pairs: Iterable[tuple[str, str]]) -> str:
    return _listed(f"{_NAMES.get(name, name)} {version}" for name, version in set(pairs))


def _settings(analysis: Analysis) -> Iterator[str]:
    distinct = {id(r.parameters): r.parameters for r in analysis.records}.values()
    values = {
        key: [each[key] for each in distinct if key in each]
        for key in dict.fromkeys(key for each in distinct for key in each)
    }
    criteria = (str(text).replace(",", ", then ") for text in values.pop("minimize"))
    yield f"We minimised {_listed(criteria)}."
    limits = {float(limit) for limit in values.pop("time_limit")}
    finite = _listed((f"{limit:g}" for limit in limits if math.isfinite(limit)), "or")
    times = [f"a time limit of {finite} s"] * bool(finite) + ["no time limit"] * (
        math.inf in limits
    )
    workers, seeds = _listed(values.pop("workers", [1]), "or"), set(values.pop("seed"))
    yield (
        f"Each run had {' or '.join(times)} and {workers} worker{'s' * (workers != '1')}, and used "
        f"{'one of the seeds' if len(seeds) > 1 else 'the seed'} {_listed(seeds)}."
    )
    if not any(values.get("repeatable", ())):
        values.pop("repeatable", None)
    if values:
        others = (f"{k.removeprefix('options.')} = {_listed(v, 'or')}" for k, v in values.items())
        yield f"The other settings were {'; '.join(others)}."


def _equipment(analysis: Analysis) -> Iterator[str]:
    records = analysis.records
    if places := [f for f in {id(r.environment): r.environment for r in records}.values() if f]:
        machine = "{processor} ({cores} cores, {memory_gb} GB of memory, {system})"
        yield f"The runs were made on {_listed(machine.format(**facts) for facts in places)}."
        shown = {"cpsched", "python", "ortools"} | {record.row["method"] for record in records}
        software = (pair for f in places for pair in f["versions"].items() if pair[0] in shown)
        yield f"The software was {_versions(software)}."
    engines = {pair for record in records for pair in (record.versions or {}).items()}
    if engines:
        yield f"The {'engines were' if len(engines) > 1 else 'engine was'} {_versions(engines)}."


def set_up(analysis: Analysis) -> str:
    records = analysis.records
    instances = counted(len({record.row["instance"] for record in records}), "instance")
    methods = _listed(map(analysis.method, records))
    opening = f"We ran {methods} on {instances}, {counted(len(records), 'run')} in all."
    if variants := {f"[{record.variant}]" for record in records if record.variant}:
        which = "The instances" if all(record.variant for record in records) else "Some instances"
        opening += f" {which} had the variant {_listed(variants, 'or')}."
    return " ".join([opening, *_settings(analysis), *_equipment(analysis)])


def _lacking(records: Sequence[Record]) -> Iterator[str]:
    if count := len({record.row["instance"] for record in records if not record.properties}):
        yield (
            f"The store does not record the critical path or other properties of "
            f"{counted(count, 'instance')}, so the deviation from the critical path leaves them "
            "out. Run the sweep again to add them; it repeats no run."
        )
    if count := sum(record.versions is None and not record.failed for record in records):
        yield (
            f"The store does not record the engines' versions for {counted(count, 'run')}. CP-SAT, "
            "HiGHS and SCIP were those that come with the version of OR-Tools in the set-up."
        )


def _releases(records: Sequence[Record]) -> Iterator[str]:
    releases = grouped((r for r in records if r.release), lambda record: str(record.release))
    if len(releases) > 1:
        shares = (
            f"{release} made {counted(len(runs), 'run')} "
            f"({_listed(record.row['method'] for record in runs)})"
            for release, runs in releases.items()
        )
        yield (
            f"The runs come from different versions of cpsched: {'; '.join(shares)}. "
            "The CSV gives the version of each."
        )


def cautions(analysis: Analysis) -> list[str]:
    records, found = analysis.records, []
    if count := sum(
        record.row.get("optimum_proved") is False and not record.failed for record in records
    ):
        found.append(
            f"In {counted(count, 'run')}, a bound is relative to a value not proved optimal."
        )
    if missed := [r for r in records if r.value is not None and analysis.gap(r) is None]:
        found.append(
            f"The mean gap leaves out {counted(len(missed), 'run')} of "
            f"{_listed(map(analysis.method, missed))} that missed a best value of 0, which has no "
            "percentages. The paired comparisons count each such miss."
        )
    if given := [record for record in records if record.given_start]:
        found.append(
            f"{counted(len(given), 'run')} of {_listed(map(analysis.method, given))} began from "
            "the schedule that set a relative bound. The time to find that schedule is not "
            "counted. The CSV marks each such run."
        )
    if outdated := [record.row["instance"] for record in analysis.stored if record.row["outdated"]]:
        found.append(
            f"Left out: {counted(len(outdated), 'run')} on earlier versions of instances, such as "
            f"{outdated[0]}. The CSV has them, marked as outdated."
        )
    if analysis.repeated:
        found.append(
            f"Left out: {counted(analysis.repeated, 'run')} made again under another spelling of "
            "the same method. The CSV has them."
        )
    if any(
        len({frozenset(map(analysis.trial, r)) for r in grouped(own, analysis.contender).values()})
        > 1
        for own in analysis.criteria.values()
    ):
        found.append("The methods did not all get the same questions, so compare them in pairs.")
    return [*found, *_releases(records), *_lacking(records)]
