"""`validate` and `generate` on projects with rules and criteria of their own."""

import re
import shlex

import pytest
from attrs import evolve
from cpsched_reference.brute_force import BRUTE_FORCE

import cpsched
from cpsched import Activity, InputError, Mode, Project
from cpsched.domain.criteria import valuation
from cpsched.domain.goal import Goal
from cpsched.domain.project import plain
from cpsched.domain.rules.parser import parse
from cpsched.formats.known_values.lookup import Known, KnownValues
from cpsched.studies.validate.families import RULED_FAMILIES, drawn
from cpsched.studies.validate.known import by_rule
from cpsched.studies.validate.shrink import shrink
from cpsched.studies.validate.shrink_texts import simpler_texts, written
from tests.support import in_process_of_its_own

PAIR = Project(
    name="pair",
    activities=[Activity("a", [Mode(2)]), Activity("b", [Mode(1)], predecessors=["a"])],
    rules={"cure": "start('b') >= finish('a') + 4"},
    criteria={"just in time": "abs(finish('a') - 3)"},
)
DRAWN = [drawn("rules", seed, 4) for seed in range(60)]
GIVES_UP = """
from cpsched.plugins import Method, register

register(Method("gives-up", lambda search: search.prove_infeasible(), features=["rules"]))
"""


def texts(project):
    return [*project.rules.values(), *project.criteria.values()]


def test_the_whole_language_is_drawn():
    drawn_text = " ".join(text for project in DRAWN for text in texts(project))
    words = (
        "start finish duration mode demand makespan cost lateness flow_time tardiness consumption "
        "peak overload squares max min abs table and or not implies"
    )
    assert set(words.split()) <= set(re.findall(r"\w+", drawn_text))
    assert {"<", "<=", "==", "!=", ">=", ">"} <= set(drawn_text.split())


def test_a_tree_is_written_with_its_value():
    for project in DRAWN:
        if schedule := by_rule(plain(project)):
            worth = valuation(project, schedule)
            for tree in (parse(text).tree for text in texts(project)):
                assert worth(parse(written(tree)).tree) == worth(tree)


def test_the_default_methods_agree_on_projects_with_rules():
    projects = [drawn(family, 1, 2) for family in RULED_FAMILIES[::3]]
    validation = cpsched.validate([], generated=projects)
    assert (validation.findings, validation.undecided) == ([], [])
    assert validation.proved["brute-force"] >= validation.agreed > 10


def test_a_user_s_own_criteria_are_asked_about():
    asked = set()

    def listening(search):
        asked.update(("minimize", c) for c, _ in search.criterion.terms)
        asked.update(("bound", c) for bounded in search.bounds for c, _ in bounded.terms)
        BRUTE_FORCE.run(search)

    methods = ["interval", evolve(BRUTE_FORCE, name="listening", run=listening)]
    validation = cpsched.validate(PAIR, methods=methods)
    assert (validation.findings, validation.undecided) == ([], [])
    assert {("minimize", "just in time"), ("bound", "just in time")} <= asked


def test_a_variant_too_large_for_the_brute_force_is_still_agreed():
    project = evolve(cpsched.generate(activities=9, longest=2), rules={"late": "start('a1') >= 1"})
    validation = cpsched.validate(project, "makespan")
    assert (validation.agreed, validation.refused) == (1, {"brute-force": 1})


def test_a_method_that_never_waits_is_caught_and_shrunk():
    def hasty(search):
        early = {**search.project.rules, "hasty": "+".join(starts(search.project)) + " <= 3"}
        project = evolve(search.project, rules=early)
        found = cpsched.solve(project, search.criterion, search.bounds, method="brute-force")
        if found.schedule:
            search.offer(found.schedule)
            search.prove(search.objective)
        else:
            search.prove_infeasible()

    def starts(project):
        return [f"start({name!r})" for name in project.by_name]

    methods = ["brute-force", evolve(BRUTE_FORCE, name="hasty", run=hasty)]
    (finding,) = cpsched.validate(PAIR, "makespan", {"makespan": 9}, methods=methods).findings
    assert (len(finding.project.activities), finding.project.criteria) == (1, {})
    assert list(finding.project.rules.values()) == ["start('b') >= 4"]


def test_texts_shrink_with_the_activities_and_resources_that_they_name():
    def holds(project, _):
        return any("peak" in text for text in texts(project))

    for project in [project for project in DRAWN if holds(project, None)][:3]:
        *_, (small, _) = shrink(project, Goal.of(project, "makespan", {"makespan": 9}), holds)
        assert len(small.activities) == len(small.resources) == len(texts(small)) == 1
        assert len(texts(small)[0]) <= len("not peak('R1') <= 0")


def test_a_long_sum_is_halved():
    text = " + ".join(f"{k}*start('a')" for k in range(2, 2000))
    assert len(simpler_texts(parse(text))) < 10


@pytest.mark.parametrize(
    ("known", "clashes"),
    [(Known(3, 3), False), (Known(8, 8), True), (Known(infeasible=True), True)],
)
def test_under_rules_a_published_makespan_is_only_a_lower_bound(known, clashes):
    table = KnownValues([("pair", known)])
    validation = cpsched.validate(PAIR, "makespan", methods="brute-force", known=table)
    assert bool(validation.findings) == clashes


@pytest.mark.parametrize("source", ["pair.json", "--generate=1"])
def test_a_finding_under_a_variant_is_repeated_by_its_command(source, tmp_path):
    cpsched.write(plain(PAIR), tmp_path / "pair.json")
    (tmp_path / "wrong.py").write_text(GIVES_UP)
    (tmp_path / "late.py").write_text(
        "from attrs import evolve\n"
        "def variant(project):\n"
        "    return evolve(project, rules={'late': 'makespan >= 5'})\n"
    )
    flags = "--variant late.py --plugin wrong.py --methods brute-force,gives-up --activities 2"
    first = in_process_of_its_own("validate", source, *flags.split(), cwd=tmp_path, text=True)
    command = shlex.split(re.search("repeat with: cpsched (.*)", first.stdout)[1])
    again = in_process_of_its_own(*command, cwd=tmp_path, text=True)
    assert (first.returncode, again.returncode) == (1, 1)


def test_generate_applies_a_variant_last(cli, tmp_path):
    made = tmp_path / "made.json"
    ran = cli(
        "generate", "--rule", "mode('a1') == 2", "--criterion", "p=peak('R1')", "--output", made
    )
    assert ran.status == 0
    assert texts(cpsched.read(made)) == ["mode('a1') == 2", "peak('R1')"]
    assert plain(cpsched.read(made)) == cpsched.generate()


def test_generate_adds_to_a_variant_or_says_why_not():
    richer = cpsched.generate(base=PAIR, renewable=1, due=1)
    assert (texts(richer), len(richer.resources)) == (texts(PAIR), 1)
    with pytest.raises(InputError, match=r"stretch cannot be set .* rules or criteria"):
        cpsched.generate(base=PAIR, stretch=2)
    with pytest.raises(InputError, match="no schedule meets both the project's rules"):
        cpsched.generate(base=PAIR, deadlines=1)  # at most 5, and the rule needs 7
    assert cpsched.generate(base=PAIR, deadlines=1, feasible=False).rules == PAIR.rules
