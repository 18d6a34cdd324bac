"""Certificates with lemmas: what is accepted, what is refused, and the weaker bound."""

import json
import shlex
import shutil
from fractions import Fraction
from pathlib import Path

import pytest

import cpsched
from cpsched import Activity, InputError, Mode, Project, Renewable
from cpsched.certificates.finding import finder
from cpsched.certificates.lemmas import network, replay, sums
from cpsched.domain.search import Stopped
from tests.certificates.test_certificates import PUMP, edit, slow_result
from tests.support import SAMPLES, case, data, part

pytest.importorskip("pysat")


@pytest.fixture
def folder(tmp_path):
    return Path(shutil.copytree(SAMPLES / "certificate-2", tmp_path / "proof"))


@pytest.fixture
def lemmas_first(monkeypatch):
    monkeypatch.setattr(finder, "FEW_STARTS", -1)


def test_a_stored_certificate_with_lemmas_still_verifies():
    """It has every kind of step, a rule and an own criterion. If this fails, what a step does has
    changed, and every certificate with lemmas is lost."""
    first, second = cpsched.verify(SAMPLES / "certificate-2").claims
    assert (first.lemma_steps, first.clauses, second.lemma_steps) == (2, 0, 6) and second.clauses


FALSE = [
    (1, '"first": [2]', '"first": [3]', "a feasible set weighs 3"),
    (1, '"first": [2]', '"first": [1]', "1 case still open"),
    (1, '"c": [1, 1]', '"c": [1, 2]', "a feasible set weighs 3"),
    (1, '"limit": 2', '"limit": 1', "a feasible set weighs 2"),
    (1, '"limit": 2', '"limit": 3', "still open"),
    (1, '"cut 1": 4', '"cut 1": 0', "still open"),
    (1, '"budget 1": 1', '"budget 1": 99', "still open"),
    (1, '"cut": 1', '"cut": 2', "no row 'cut 1'"),
    (1, '"budget 1": 1', '"budget 1": [1]', "for each period"),
    (1, '"first": [2]', '"last": [2]', "no activity 'last'"),
    (1, '"first": [2]', '"first": [2, 2]', "has 1 mode"),
    (1, '"blend": [1]', '"blend": []', "needs 1 number"),
    (1, "1}}\n", '1}}\n{"leave": "clauses"}', "after the end"),
    (1, '{"sum": {"cut 1": 4, "budget 1": 1}}', '{"leave": "clauses"}', "claim-1.cnf is missing"),
    (2, '"modes": [1]', '"modes": [1, 2]', "and not all"),
    (2, '"modes": [1]', '"modes": [3]', "open modes"),
    (2, '"arc 1": [0, ', '"arc 1": [', "differ in length"),
    (2, '"join": 10', '"join": 1', "not the clauses"),
    (2, '{"leave": "clauses"}\n', "", "still open"),
]
MALFORMED = [
    (1, '"cut 1": 4', '"cut 1": -4', "line 2: sum: expected"),
    (1, '"cut 1": 4', '"cut 1": 4.0', "sum: expected"),
    (1, '"cut 1": 4', '"cut 1": true', "sum: expected"),
    (1, '"cut 1": 4', '"cut 1": NaN', "sum: expected"),
    (1, '"cut 1": 4', '"cut 1": 4, "cut 1": 4', "each once"),
    (1, '"cut 1": 4', f'"cut 1": {"9" * 200}', "sum: expected"),
    (1, '"cut 1": 4', f'"cut 1": {"9" * 9000}', "past the limit"),
    (1, '"cut 1": 4', f'"cut 1": {"[" * 9000}{"]" * 9000}', "nested deeper"),
    (1, '"first": [2]', f'"first": [{2**63}]', "weights: expected"),
    (1, '"first": [2]', '"first": [-1]', "weights: expected"),
    (1, '"limit": 2', '"limit": null', "limit: expected"),
    (1, '"limit": 2', '"limit": 9, "limit": 2', "duplicate key"),
    (1, '"limit": 2', '"limit": 2, "note": "optimal"', "no kind of step"),
    (1, '{"sum"', 'all is well\n{"sum"', "only JSON"),
    (1, "1}}", "1}", "cut off"),
    (2, '"join": 10', '"join": 0', "join: expected"),
    (2, '"split": "d"', '"split": ["d"]', "split: expected"),
]


@pytest.mark.parametrize("change", FALSE + MALFORMED, ids=lambda change: change[2][:30])
def test_a_changed_lemma_is_not_accepted(change, cli, folder):
    number, old, new, words = change
    text = (file := folder / f"lemmas-{number}.jsonl").read_text()
    assert old in text
    file.write_text(text.replace(old, new, 1))
    ran = cli("verify", folder)
    assert ran.status == (1 if change in FALSE else 2) and words in ran.out + ran.err


@pytest.mark.parametrize(
    ("module", "limit"), [(network, "MOST_MODES"), (sums, "MOST_CELLS"), (replay, "MOST_HELD")]
)
def test_lemmas_past_a_limit_are_refused(module, limit, folder, monkeypatch):
    monkeypatch.setattr(module, limit, 5)
    with pytest.raises(InputError, match=r"lemmas-\d\.jsonl"):
        cpsched.verify(folder)


@pytest.mark.parametrize(
    "change",
    [
        lambda f: shutil.copy(f / "claim-2.cnf", f / "claim-1.cnf"),
        lambda f: shutil.copy(f / "lemmas-2.jsonl", f / "lemmas-3.jsonl"),
        lambda f: (f / "lemmas-1.jsonl").write_text(""),
        lambda f: (f / "lemmas-2.jsonl").unlink(),
        lambda f: edit(f / "project.json", lambda d: d["resources"][0].update(capacity=12)),
        lambda f: (
            (f / "README.txt").unlink(),
            edit(f / "certificate.json", lambda d: d.update(format=1)),
        ),
    ],
)
def test_the_files_must_fit_each_other(change, folder):
    change(folder)
    assert cpsched.verify(folder).status == "rejected"


@pytest.mark.parametrize(
    ("name", "minimize"),
    [
        ("budgets-clash.json", "makespan"),
        ("random-3.json", "makespan,flow_time"),
        ("linked/linked-3.json", "0.5*makespan + 3*tardiness + cost"),
        ("linked/waits-for-the-crane.json", "lateness,cost"),
    ],
)
def test_true_results_are_certified_by_way_of_lemmas(name, minimize, lemmas_first, tmp_path):
    result = cpsched.solve(case(name), minimize, method="balas")
    assert cpsched.certify(case(name), result, tmp_path / "c")
    assert (tmp_path / "c" / "lemmas-1.jsonl").exists()


def test_a_false_optimum_is_still_refuted(lemmas_first, tmp_path):
    project, result = slow_result()
    verdict = cpsched.certify(project, result, tmp_path / "c")
    assert verdict.counterexample and cpsched.check(project, verdict.counterexample) == []


def test_counting_proves_what_is_too_large_for_clauses(tmp_path):
    """At most two of the 41 run at once, so they take 20.5 million periods or more."""
    jobs = [Activity(f"a{i}", [Mode(10**6, {"crew": 4})]) for i in range(41)]
    project = Project(resources=[Renewable("crew", 11)], activities=jobs)
    (tmp_path / "r.json").write_text('{"status": "unknown", "bound": 20500000}')
    assert cpsched.certify(project, tmp_path / "r.json", tmp_path / "c").claims[0].clauses == 0


def test_published_optima_that_rest_on_counting(tmp_path):
    for name, least in part([("J5012_1", 26), ("J5013_1", 25), ("J5050_2", 31)], 0, 3):
        (tmp_path / "r.json").write_text(json.dumps({"status": "unknown", "bound": least}))
        project = cpsched.read(data(f"mmlib/mmlib50/{name}.mm"))
        assert cpsched.certify(project, tmp_path / "r.json", tmp_path / "c")


@pytest.mark.parametrize(
    ("minimize", "too_hard", "highest"),
    [
        ("makespan", lambda bounds: bounds[-1].value > 12, "12"),
        ("makespan,cost", lambda bounds: len(bounds) > 1, "14"),
        ("flow_time", lambda bounds: bounds[-1].value > 5, None),
    ],
)
def test_out_of_time_it_names_a_command_that_works(minimize, too_hard, highest, cli, monkeypatch):
    def prove(self, bounds, *others, prove=finder.Finder.prove):
        if too_hard(bounds):
            raise Stopped
        return prove(self, bounds, *others)

    monkeypatch.setattr(finder.Finder, "prove", prove)
    rule = ["--rule", "start('strip pumps') >= 0"]
    cli("solve", PUMP, "--minimize", minimize, *rule, "--method", "sat", "-o", "my result.json")
    ran = cli("certify", PUMP, "my result.json", "-o", "c", *rule)
    assert ran.status == 3 and not Path("c").exists()
    program, *words = shlex.split(ran.out.partition("To do so, run: ")[2])
    named = words[words.index("--lower-bound") + 1]
    assert program == "cpsched" and (named == highest if highest else 4.5 < Fraction(named) <= 5)
    assert cli(*words).status == 0
    result = json.loads(Path("c/result.json").read_text())
    assert (result["status"], Fraction(result["exact"]["bound"])) == ("feasible", Fraction(named))
    (claim,) = cpsched.verify("c").claims
    assert claim.claim == f"no schedule has {minimize.split(',')[0]} < {named}"


@pytest.mark.parametrize(("bound", "words"), [("soon", "a number"), (99, "above the schedule")])
def test_a_bad_lower_bound_is_refused(bound, words, tmp_path):
    with pytest.raises(InputError, match=words):
        cpsched.certify(*slow_result(), tmp_path / "c", lower_bound=bound)


def test_a_better_schedule_met_on_the_way_to_a_weaker_bound_is_shown(tmp_path, monkeypatch):
    def prove(self, bounds, seconds, proof, prove=finder.Finder.prove):
        if proof:
            raise Stopped
        return prove(self, bounds, seconds, proof)

    monkeypatch.setattr(finder.Finder, "prove", prove)
    project, result = slow_result()
    verdict = cpsched.certify(project, result, tmp_path / "c")
    assert verdict.status == "rejected" and cpsched.check(project, verdict.counterexample) == []
