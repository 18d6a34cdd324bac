import itertools
import random
import re

import pytest
from attrs import evolve

import cpsched
from cpsched import Assignment, InputError
from cpsched.domain import limits
from cpsched.formats.projects.any_format import parse
from tests.support import SAMPLES, data

TEXT = (SAMPLES / "stock.rcp").read_text()


@pytest.mark.parametrize(("first", "makespan"), [(5, 3), (4, 3), (3, 5), (1, 5), (0, None)])
def test_a_job_waits_for_what_it_takes(first, makespan):
    """Job 2 lasts 3 and takes 4. Job 3 adds 3 after 2 periods."""
    project = parse(TEXT.replace("\n2 5", f"\n2 {first}").encode())
    result = cpsched.solve(project, method="interval", workers=1)
    assert (result.status, result.objective) == ("optimal" if makespan else "infeasible", makespan)


def test_the_rules_agree_with_a_simulation_of_the_levels():
    verdicts = set()
    for rng in map(random.Random, range(12)):
        first = [rng.randint(2, 6), rng.randint(2, 6)]
        jobs = [[rng.randint(0, 2), *rng.choices(range(4), k=4)] for _ in range(4)]
        rows = [[4, 0, 2], first, *([*job, 0] for job in jobs)]
        project = parse("\n".join(" ".join(map(str, row)) for row in rows).encode())
        for starts in itertools.product(range(3), repeat=4):
            levels, enough = list(first), True
            for time, k in itertools.product(range(5), range(2)):
                for start, (duration, *amounts) in zip(starts, jobs, strict=True):
                    if duration:
                        levels[k] -= amounts[2 * k] * (time == start)
                        levels[k] += amounts[2 * k + 1] * (time == start + duration)
                enough &= levels[k] >= 0
            schedule = [Assignment(str(i + 1), 1, s, s + jobs[i][0]) for i, s in enumerate(starts)]
            assert (cpsched.check(project, schedule) == []) == enough, (rows, starts)
            verdicts.add(enough)
    assert verdicts == {False, True}


@pytest.mark.parametrize("name", ["ConsProd_j07", "ConsProd_j3010_1"])
def test_it_agrees_with_the_public_data_in_format_3(name):
    """The Patterson file is written from the amounts that stand in those rules."""
    public = cpsched.read(data("variants") / f"{name}.json")
    first, amounts = {}, {}
    for rule, text in public.rules.items():
        k = int(rule.split()[1])
        first[k] = text.split()[0]
        amounts |= {(k, end, job): n for n, end, job in re.findall(r"(\d+)\*\((\w+)\('(\d+)", text)}
    rows = [[len(public.activities), len(public.resources), len(first)]]
    rows.append([*(r.capacity for r in public.resources), *first.values()])
    for job in public.activities:
        (mode,) = job.modes
        pairs = itertools.product(first, ("start", "finish"), [job.name])
        after = [b for a, b in public.precedences if a == job.name]
        demands = [mode.demands.get(r.name, 0) for r in public.resources]
        stock = [amounts[key] if mode.duration else 9 for key in pairs]
        rows.append([mode.duration, *demands, *stock, len(after), *after])
    text = "".join("\t".join(map(str, row)) + "\t\r\n" for row in rows)
    assert evolve(parse(text.encode()), name=name) == public


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\n2 5", "\n2", "line 1: .* 1 resource and 1 stock, but the next line has 1 number"),
        ("\n2 5", "\n2 -5", "line 2: the first amount of stock 1 must be a whole number"),
        ("3 1 4 0", "3 1 4.5 0", "line 4: what job 2 takes from stock 1 must be a whole number"),
        ("3 1 4 0 1 4", "3 1 4 0 1 7", "line 4: there is no job 7"),
        ("\n0 0 0 0 0", "\n0 0 0 0 0 0", "line 6: more follows"),
    ],
)
def test_a_damaged_file_is_refused_with_its_line(old, new, message):
    with pytest.raises(InputError, match=message):
        parse(TEXT.replace(old, new).encode())


def test_a_file_cut_off_anywhere_is_refused():
    for length in range(len("4 1 1"), len(TEXT.rstrip())):
        with pytest.raises(InputError, match=r"line \d+: .*tried as Patterson with stocks"):
            parse(TEXT[:length].encode())


def test_rules_that_would_be_too_long_are_not_written():
    with pytest.raises(InputError, match=f"would be past the limit of {limits.TEXT_CHARACTERS:,}"):
        parse(b"5000 0 1\n9\n" + b"1 1 1 0\n" * 5000)
