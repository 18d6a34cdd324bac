"""The benchmarks of docs/benchmarks.md.

tables    prints the tables from a file of runs
measure   makes the runs behind them again, into a file of your own
"""

import argparse
import re
import sys
from contextlib import ExitStack, closing
from functools import cache
from pathlib import Path

from cpsched.domain.errors import unknown
from cpsched.formats.text import require_writable, write_text

from . import runs as files
from .measuring import Solver
from .public import projects_named
from .questions import ask
from .runs import GENERATED, Key, Run
from .tables import FROM_MINIZINC, TABLES, keys_of, markdown

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "docs" / "benchmarks.md"]
PLACE = re.compile(r"^(<!-- table: ([\w-]+) -->\n\n)(?:\|.*\n)+", re.M)


def rewritten(page: str, runs: dict[Key, Run], names: list[str]) -> str:
    def table(place: re.Match[str]) -> str:
        return place[1] + markdown(place[2], runs.__getitem__) if place[2] in names else place[0]

    return PLACE.sub(table, page)


def show(path: Path, names: list[str]) -> None:
    runs = files.read(path)
    for name in names:
        keys = keys_of([name])
        if lacking := sum(key not in runs for key in keys):
            raise ValueError(f"{path} lacks {lacking} of the {len(keys)} runs of the table {name}")
        print(f"{name}, from {path.name}\n\n{markdown(name, runs.__getitem__)}")
        if disturbed := sum(runs[key].disturbed for key in keys):
            print(f"{disturbed} of its runs shared their cores. Measure again to repeat them.\n")


def measure(path: Path, names: list[str], data: str | None, beside: str | None) -> list[Path]:
    """Goes on where an earlier call ended. Returns the files of runs."""
    pythons = {path: sys.executable} | (
        {path.with_stem(f"{path.stem}-beside"): beside} if beside else {}
    )
    for target in pythons:
        require_writable(target)
    made = {target: files.read(target) if target.exists() else {} for target in pythons}
    todo = [
        (key, target)
        for key in keys_of(names)
        for target, runs in made.items()
        if key not in runs or runs[key].disturbed
    ]
    found = projects_named({key.file for key, _ in todo}, data)
    most = sum(key.limit for key, _ in todo) / 60
    print(f"{len(todo)} runs, of at most {most:.0f} minutes in all.", file=sys.stderr)
    with ExitStack() as stack:

        @cache
        def shared(method: str, python: str) -> Solver:
            return stack.enter_context(closing(Solver(method, python)))

        for key, target in todo:  # a missing extra should show before the first run
            shared(key.method, pythons[target])
        for number, (key, target) in enumerate(todo, 1):
            question = ask(key.question, key.file, *found[key.file])
            if key.file.startswith(GENERATED):  # its memory is measured
                with closing(Solver(key.method, pythons[target])) as alone:
                    run = alone.run(key, question)
            else:
                run = (
                    shared(key.method, pythons[target]).run(key, question)._replace(megabytes=None)
                )
            made[target][key] = run
            files.write(target, made[target])
            outcome = f"{run.status} {run.value}, {run.seconds:.2f} s"
            print(f"{number}/{len(todo)}", *key[:3], outcome, file=sys.stderr)
    return list(pythons)


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(
        "python -m scenarios.benchmarks",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("command", choices=["tables", "measure"])
    parser.add_argument(
        "tables", nargs="*", metavar="TABLE", help=f"{', '.join(TABLES)}.  [default: all]"
    )
    parser.add_argument("--runs", type=Path, metavar="FILE", help="the file of runs")
    parser.add_argument("--data", metavar="FOLDER", help="with the public sets, or a ZIP archive")
    parser.add_argument("--beside", metavar="PYTHON", help="measure its cpsched too, by turns")
    parser.add_argument("--write", action="store_true", help="put the tables into the manual")
    given = parser.parse_intermixed_args(arguments)
    names, paths = given.tables or list(TABLES), [given.runs or files.KEPT]
    for name in set(names) - set(TABLES):
        parser.error(unknown("table", name, TABLES))
    if given.command == "measure" and not given.tables:
        names = [name for name in names if name not in FROM_MINIZINC]
        print(f"Left out unless named: {', '.join(FROM_MINIZINC)}.", file=sys.stderr)
    if given.command == "measure" and not given.runs:
        parser.error("measure needs --runs FILE, where it keeps the runs")
    if given.command == "tables" and (given.data or given.beside):
        parser.error("--data and --beside are for measure")
    try:
        if given.command == "measure":
            paths = measure(given.runs, names, given.data, given.beside)
        for path in paths:
            show(path, names)
        for page in PAGES if given.write else ():
            write_text(page, rewritten(page.read_text("utf-8"), files.read(paths[0]), names))
    except (ValueError, OSError) as error:
        parser.exit(2, f"error: {error}\n")
    except KeyboardInterrupt:
        parser.exit(130, "Stopped. The same command goes on from here.\n")


if __name__ == "__main__":
    sys.stdout.reconfigure(encoding="utf-8")  # else a redirection on Windows has no minus sign
    main(sys.argv[1:])
