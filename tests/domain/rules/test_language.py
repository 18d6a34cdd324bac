"""The parser and the evaluator, against Python's own meaning of the same texts."""

import pickle
from fractions import Fraction

import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

import cpsched
from cpsched import Activity, Assignment, InputError, Mode, Project
from cpsched.domain import limits
from cpsched.domain.criteria import evaluate
from cpsched.domain.rules.quantities import RangesWithin
from tests.support import FULL
from tests.texts import TINY, by_python, conditions, numbers, schedules

SCHEDULES = schedules(TINY, 5)
ONE = (Assignment("a", 1, 0, 1), Assignment("b", 1, 1, 3), Assignment("c", 2, 4, 5))


def worth(text, schedule=ONE):
    return evaluate(evolve(TINY, criteria={"x": text}), schedule)["x"]


@settings(max_examples=200)
@given(numbers() | conditions(), st.lists(st.sampled_from(SCHEDULES), min_size=4, max_size=4))
def test_a_text_means_what_it_does_in_python_and_lies_in_its_range(text, some):
    project = evolve(TINY, criteria={"x": text})
    low, high, step = RangesWithin(project, 5)(project.parsed_criteria["x"].tree)
    for schedule in some:
        value = evaluate(project, schedule)["x"]
        assert value == by_python(text, TINY, schedule)
        assert low <= value <= high and (value % step if step else value) == 0


@settings(max_examples=200)
@given(conditions(1), st.data())
def test_a_damaged_text_is_refused_or_still_means_what_it_does_in_python(text, data):
    place = data.draw(st.integers(0, len(text)))
    piece = data.draw(st.sampled_from(["", *"()[],'*-+=<x7 \n", "not ", " and ", "**", "/"]))
    text = text[:place] + piece + text[place + data.draw(st.integers(0, 2)) :]
    try:
        value = worth(text)
    except InputError as error:
        assert "criterion 'x': character " in str(error)
    else:
        assert value == by_python(f"({text})", TINY, ONE)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.1 + 0.2 == 0.3", 1),
        ("1_000 * 1e-3 + .5 + 2.", Fraction(7, 2)),
        ("-2 * -start('c') - -1", 9),
        ("not 1 < 2 or 3 > 2 > 1", 1),
        ("table(-4, [7, 8]) + table(99, [10, 20,],)", 27),
        ("3 * (mode('c') == 2) * (1 < 2) * start('c')", 12),
        ("demand('b', 'lathe') + peak('lathe') + demand('a', 'power')", 4),
    ],
)
def test_values(text, value):
    assert worth(text) == value


@pytest.mark.parametrize("name", ["it's", 'say "no"', "both ' and \"", "a\\b", "żółw", "no\xa0gap"])
def test_any_name_can_be_written_as_python_writes_it(name):
    project = Project(activities=[Activity(name, [Mode(1)])], rules={"r": f"start({name!r}) > 2"})
    assert cpsched.check(project, [Assignment(name, 1, 3, 4)]) == []


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("strat('a') < 3", "character 1: unknown name 'strat'; did you mean 'start'?"),
        ("1 < peak('crw')", "character 5: unknown resource 'crw'; did you mean 'crew'?"),
        ("end('a') > 0", "write finish('activity')"),
        ("hire <= 9", "cannot name a criterion of your own, but a bound can"),
        ("start('d') > 0", "unknown activity 'd'"),
        ("start('a') = 3", "character 12: write == to compare"),
        ("start('a') * start('b') > 1", "one side must be a number or a condition"),
        ("start('a') / 2 > 1", "no division"),
        ("start('a')", "a rule must be a condition"),
        ("start('a') and 1 < 2", "'and' takes a condition"),
        ("table(0.5 * start('a'), [1]) > 0", "index of a table must be a whole number"),
        ("table(cost, [1]) > 0", "index of a table must be a whole number"),
        ("table(1, [start('a')]) > 0", "must be a plain number"),
        ("table(1, []) > 0", "expected a number"),
        ("peak('cash') > 0", "non-renewable, so it has no peak"),
        ("consumption('crew') > 0", "renewable, so it has no consumption"),
        ("overload('crew', -1) > 0", "must not be negative"),
        ("max(1) > 0", "a second term, as in max(x, y, ...) or max(x, x)"),
        ("start(a) > 0", "a name in quotes"),
        ("start('a > 0", "quote is not closed"),
        ("", "not the end of the text"),
        ("__import__('os').system('true') == 0", "unknown name '__import__'"),
        ("start('a').real > 0", "not '.'"),
        ("1e16 > 0", "past the limits"),
        ("1e9 * 1e9 * start('a') > 0", "past the limits"),
        ("1e15 * abs(" * 4 + "makespan" + ")" * 4 + " > 0", "multiplied out"),
        pytest.param("(" * 10**6, "nested deeper", id="brackets"),
        pytest.param("-" * 10**6, "nested deeper", id="signs"),
        pytest.param("not " * 10**6, "nested deeper", id="nots"),
        (7, "must be a text in quotes"),
    ],
)
def test_a_mistake_has_the_name_and_the_place(text, words):
    with pytest.raises(InputError) as caught:
        evolve(TINY, rules={"my rule": text})
    assert str(caught.value).startswith("rule 'my rule': ") and words in str(caught.value)


def test_too_long_a_text_is_refused_unread():
    with pytest.raises(InputError, match="characters of rules and criteria are past the limit"):
        evolve(TINY, rules={"r": "?" * (limits.TEXT_CHARACTERS + 1)})


def test_the_deepest_text_is_solved():
    depth = limits.TEXT_NESTING - 1
    text = "abs(1 + " * depth + "start('a')" + ")" * depth
    for method in ("interval", "time-start"):
        result = cpsched.solve(evolve(TINY, criteria={"x": text}), "x", {"T": 5}, method=method)
        assert (result.status, result.objective) == ("optimal", depth)


def test_a_long_sum():
    terms = 100_000 if FULL else 10_000
    project = evolve(TINY, criteria={"x": " + ".join(["makespan"] * terms)})
    result = cpsched.solve(project, "x", {"T": 5}, method="interval", options={"tighten": False})
    assert (result.status, result.objective) == ("optimal", 3 * terms)


@pytest.mark.parametrize("name", ["cost", "Flow time", "T", "bound", "2x", "a+b", "a,b", "", 3])
def test_a_criterion_needs_a_name_of_its_own(name):
    with pytest.raises(InputError, match="name"):
        evolve(TINY, criteria={name: "makespan"})


def test_an_own_criterion_stands_in_sums_and_bounds():
    project = evolve(TINY, criteria={"late-count 2": "finish('c') > 4", "Hire": "peak('crew')"})
    values = pickle.loads(pickle.dumps(evaluate(project, ONE)))
    assert values["0.5*late-count 2 + hire + T"] == Fraction(1, 2) + 2 + 5
    assert cpsched.check(project, ONE, {"Hire": 1}) == ["Hire: 2; bound 1"]
    with pytest.raises(InputError, match="did you mean 'Hire'"):
        cpsched.solve(project, "hiree")
    with pytest.raises(InputError, match="both called 'hire'"):
        evolve(TINY, criteria={"hire": "1", "Hire": "2"})


def test_check_names_the_rule_and_its_values():
    project = evolve(TINY, rules={"same": "mode('a') == mode('c')", "kept": "makespan <= 5"})
    assert cpsched.check(project, ONE) == [
        "rule 'same': mode('a') == mode('c') is false, with mode('a') = 1, mode('c') = 2"
    ]


@pytest.mark.parametrize("ending", ["json", "toml"])
def test_only_a_project_with_texts_is_format_3(ending, tmp_path):
    path = tmp_path / f"p.{ending}"
    for project, number in ((TINY, 2), (evolve(TINY, rules={"r é": "start('a')\n > 1"}), 3)):
        cpsched.write(project := evolve(project, name="p"), path)
        assert cpsched.read(path) == project
        assert f"{number}" in path.read_text()[:16] and ("rules" in path.read_text()) == (
            number == 3
        )


@pytest.mark.parametrize("ending", ["csv", "xlsx", "mm"])
@pytest.mark.parametrize("key", ["rules", "criteria"])
def test_other_formats_refuse_them(ending, key, tmp_path):
    project = Project(activities=[Activity("a", [Mode(1)])], **{key: {"x": "makespan > 1"}})
    with pytest.raises(InputError, match=f"does not handle .*{key}"):
        cpsched.write(project, tmp_path / f"p.{ending}")
