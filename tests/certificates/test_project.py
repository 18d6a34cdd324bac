"""A referee can tell which project a certificate is about."""

from pathlib import Path

import pytest
from attrs import evolve

import cpsched
from cpsched.domain.identity import digest
from tests.support import SAMPLES, case

FOLDER = SAMPLES / "certificate-1"
PROJECT = cpsched.read(FOLDER / "project.json")


def test_the_same_project_in_another_format(cli):
    cpsched.write(evolve(PROJECT, name="retitled"), "p.toml")
    alone, ran = cli("verify", FOLDER), cli("verify", FOLDER, "--project", "p.toml")
    assert (alone.status, ran.status) == (0, 0)
    assert f"Project: {len(PROJECT.activities)} activities, " in alone.out
    assert f"Digest: {digest(PROJECT)}\n" in alone.out
    assert "the project given" in ran.out and "the project given" not in alone.out
    document = cli("verify", FOLDER, "--project", "p.toml", "--json").json
    assert (document["project"]["digest"], document["same_as_given"]) == (digest(PROJECT), True)


def test_what_differs_is_named(cli):
    first, *rest = PROJECT.activities
    cpsched.write(evolve(PROJECT, activities=[evolve(first, deadline=999), *rest]), "p.json")
    ran = cli("verify", FOLDER, "--project", "p.json")
    assert ran.status == 1
    assert f"{first.name!r}: deadline none in the certificate, but 999 in the project" in ran.out


def test_the_reading_options_apply_to_the_file(cli):
    Path("v.py").write_text(
        "import attrs\ndef variant(p):\n    return attrs.evolve(p, rules={'r': 'makespan < 99'})\n"
    )
    ran = cli("verify", FOLDER, "--project", FOLDER / "project.json", "--variant", "v.py")
    assert ran.status == 1 and "The rule 'makespan < 99' is only in the project given" in ran.out


@pytest.mark.parametrize("flags", [("--rule", "makespan < 99"), ("--period", "2")])
def test_reading_options_need_a_file(flags, cli):
    ran = cli("verify", FOLDER, *flags)
    assert ran.status == 2 and "--project" in ran.err


def test_in_python():
    verdict = cpsched.verify(FOLDER, project=case("random-3.json"))
    assert verdict.status == "rejected" and verdict.faults[-1].endswith("more differences.")
    with pytest.raises(cpsched.InputError, match="expected a Project"):
        cpsched.verify(FOLDER, project="p.json")
