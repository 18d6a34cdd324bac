import json
import os
import subprocess
import sys

import pytest

import cpsched
from tests.support import CASES, COMMAND, SAMPLES, WORKSHOP, hard_project, in_process_of_its_own


def test_solve_then_check(cli, tmp_path):
    ran = cli(
        "solve", CASES / "cheap-is-slow.json", "--minimize", "K", "--bound", "T<=10", "-o", "r.json"
    )
    assert ran.status == 0
    assert "optimal: cost 8" in ran.out
    assert cli("check", CASES / "cheap-is-slow.json", "r.json").status == 0
    assert cli("check", CASES / "cheap-is-slow.json", "r.json", "--bound", "cost<=7").status == 1
    document = json.loads((tmp_path / "r.json").read_text())
    document["objective"] = 7
    (tmp_path / "r.json").write_text(json.dumps(document))
    ran = cli("check", CASES / "cheap-is-slow.json", "r.json")
    assert ran.status == 1
    assert "objective: stated as 7; the schedule gives 8" in ran.out


def test_an_infeasible_project_is_an_answer(cli):
    ran = cli("solve", CASES / "budgets-clash.json", "--json")
    assert (ran.status, ran.json["status"], ran.json["schedule"]) == (1, "infeasible", None)


def test_no_answer_in_time(cli):
    cpsched.write(hard_project(), "hard.json")
    assert cli("solve", "hard.json", "--time-limit", "1e-9").status == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "missing.json"], "missing.json: cannot read"),
        (["solve", WORKSHOP, "--bound", "makespan>=3"], "expected an upper bound"),
        (["solve", WORKSHOP, "--gantt", "chart.bmp"], ".svg, .png or .pdf"),
        (["solve", WORKSHOP, "--output", "no/such.json"], "there is no folder"),
        (["solve", WORKSHOP, "--output", WORKSHOP], "would overwrite an input"),
        (
            ["solve", SAMPLES / "small.rcp", "--minimize", "L"],
            "small.rcp: lateness needs due dates",
        ),
        (["solve", WORKSHOP, "--time-limit", "soon"], "--time-limit"),
        (["check", WORKSHOP, WORKSHOP], "holds no schedule"),
        (["convert", WORKSHOP, "out.mm"], "PSPLIB cannot hold"),
        (["convert", WORKSHOP, "out.xyz"], "names no format"),
        (["relax", WORKSHOP, "--method", "auto"], "no LP relaxation"),
    ],
)
def test_bad_input_gets_exit_2_and_a_message(cli, tmp_path, arguments, message):
    ran = cli(*arguments)
    assert (ran.status, ran.out, list(tmp_path.iterdir())) == (2, "", [])
    assert message in ran.err


def test_info_and_convert(cli):
    assert cli("convert", SAMPLES / "small.mm", "small.toml").status == 0
    assert cpsched.read("small.toml") == cpsched.read(SAMPLES / "small.mm")
    summary = cli("info", "small.toml", "--json").json
    assert (summary["activities"], summary["modes"], summary["critical_path"]) == (3, 4, 1 + 2 + 3)
    assert "doubly_constrained" in cli("info", "small.toml").out


def test_json_stays_clean_whatever_is_printed(tmp_path):
    (tmp_path / "noisy.py").write_text("import os\nprint('python')\nos.write(1, b'native')\n")
    ran = in_process_of_its_own(
        *("solve", "-", "--json", "--method", "interval", "--plugin", tmp_path / "noisy.py"),
        *("--set", "cpsat.log_search_progress=true"),
        input=WORKSHOP.read_bytes(),
    )
    assert json.loads(ran.stdout)["status"] == "optimal"
    assert all(word in ran.stderr for word in (b"python", b"native", b"CP-SAT"))


def test_a_closed_pipe_is_no_error():
    command = [*COMMAND, "generate", "--activities", "500"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress(tmp_path):
    cpsched.write(hard_project(), tmp_path / "hard.json")
    screen, terminal = os.openpty()
    command = [*COMMAND, "solve", tmp_path / "hard.json", "--time-limit", "2"]
    subprocess.run(
        command, stdout=subprocess.DEVNULL, stderr=terminal, env={**os.environ, "TERM": "xterm"}
    )
    os.set_blocking(screen, False)
    shown = b"".join(iter(lambda: _read_some(screen), b""))
    os.close(screen), os.close(terminal)
    assert b"best " in shown
    assert b"bound " in shown


def _read_some(descriptor):
    try:
        return os.read(descriptor, 1 << 16)
    except BlockingIOError:
        return b""


def test_help_imports_no_heavy_library():
    script = (
        "import sys; from cpsched.cli.main import run; run(['--help']);"
        "sys.exit(any(m in sys.modules for m in ('numpy', 'ortools', 'networkx', 'matplotlib')))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


def test_no_output_replaces_an_input_or_another_output(cli, tmp_path):
    (tmp_path / "plugin.py").write_text("kept = True")
    assert cli("solve", WORKSHOP, "--plugin", "plugin.py", "-o", "plugin.py").status == 2
    assert (tmp_path / "plugin.py").read_text() == "kept = True"
    assert cli("solve", WORKSHOP, "-o", "x.svg", "--gantt", "x.svg").status == 2
    (project := tmp_path / "p.json").write_bytes(WORKSHOP.read_bytes())
    with project.open() as piped:
        ran = subprocess.run([*COMMAND, "solve", "-", "-o", project], stdin=piped)
    assert (ran.returncode, project.read_bytes()) == (2, WORKSHOP.read_bytes())


def test_a_replaced_file_keeps_its_permissions(cli, tmp_path):
    (private := tmp_path / "private.toml").touch(mode=0o600)
    before = private.stat().st_mode
    assert cli("convert", WORKSHOP, private).status == 0
    assert private.stat().st_mode == before


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_file_name_that_is_not_utf8(cli, tmp_path):
    name = os.fsdecode(b"d\xb3uga.json")
    (tmp_path / name).write_bytes(WORKSHOP.read_bytes())
    assert cli("compare", name, "--methods", "balas", "-o", "c.csv", "--plot", "c.png").status == 0
    assert "d%B3uga.json" in (tmp_path / "c.csv").read_text()
    (row,) = cpsched.sweep({"instances": "d*uga.json", "methods": "balas"}, "runs.db")
    assert (row["instance"], row["status"]) == ("d%B3uga.json", "optimal")


def test_a_table_that_was_not_used_is_pointed_out(cli):
    known = ["--known", SAMPLES / "known.csv", "--minimize", "T", "--methods", "balas"]
    assert "--known was not used" in cli("validate", WORKSHOP, *known).err
    assert not cli("validate", SAMPLES / "small.mm", *known).err


@pytest.mark.parametrize("command", ["info", "relax", "explain", "solve", "pareto"])
def test_a_command_shows_the_dates_or_says_that_it_does_not(cli, command):
    ran = cli(command, WORKSHOP, "--start-date", "2027-01-04")
    assert ("2027-01" in ran.out) != ("only to read the project" in ran.err)
