"""Where a command's words go: results to standard output, all else to standard error."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from enum import IntEnum
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING

from cpsched.cli.file_names import misnaming
from cpsched.domain.errors import InputError

if TYPE_CHECKING:
    from rich.progress import Progress, ProgressColumn

    from cpsched.reporting.table import Table

_STANDARD_OUTPUT = (None, "-", "/dev/stdout")


class Exit(IntEnum):
    YES = 0
    NO = 1
    BAD_INPUT = 2
    NO_ANSWER = 3
    METHOD_FAILED = 4
    INTERRUPTED = 130


def exit_for(status: str) -> Exit:
    return {"infeasible": Exit.NO, "unknown": Exit.NO_ANSWER}.get(status, Exit.YES)


def say(text: str) -> None:
    try:
        sys.stdout.write(text if text.endswith("\n") else text + "\n")
        sys.stdout.flush()
    except OSError as error:
        raise InputError(f"standard output: cannot write: {error.strerror}") from None


def remark(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def as_json(document: object) -> str:
    from cpsched.formats.documents import json_text

    return json_text(document) + "\n"


def is_file(output: str | None) -> bool:
    return output not in _STANDARD_OUTPUT


def warn_if_misnamed(output: str, form: str) -> None:
    if warning := misnaming(output, form):
        remark(warning)


def emit(text: str, form: str, output: str | None) -> None:
    from cpsched.formats.text import write_text

    if is_file(output):
        write_text(str(output), text)
        warn_if_misnamed(str(output), form)
    else:
        say(text)


def announce(document: object, text: str, json: bool, output: str | None) -> None:
    """Print a result as text or JSON, and save its document if `output` is a file."""
    say(as_json(document) if json or output == "-" else text)
    if is_file(output):
        emit(as_json(document), "json", output)


def deliver(
    document: object,
    table: Callable[[str], "Table"],
    form: str | None,
    json: bool,
    output: str | None,
) -> None:
    """Print a table or its document, and write it to `output` too if that is a file."""

    def render(form: str) -> str:
        return as_json(document) if form == "json" else table(form).render(form)

    if is_file(output):
        by_extension = {".json": "json", ".csv": "csv", ".md": "markdown", ".tex": "latex"}
        implied = by_extension.get(Path(str(output)).suffix.lower(), "json" if json else "table")
        say(render("json" if json else "table"))
        emit(render(form or implied), form or implied, output)
    else:
        say(render("json" if json else form or "table"))


def save_each(saves: Iterable[Callable[[], object]]) -> None:
    """A file that cannot be written must not cost the others."""
    problems: list[str] = []
    for save in saves:
        try:
            save()
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)


def require_outputs(
    inputs: Iterable[str | Path],
    output: str | None,
    picture: Path | None = None,
    plan: Path | None = None,
) -> None:
    """Fail before the work rather than after it, and never write over an input."""
    from cpsched.formats.text import require_writable
    from cpsched.reporting.figures import require_figure_path

    targets = [Path(str(output))] if is_file(output) else []
    if picture is not None:
        require_figure_path(picture)
        if picture.resolve() in map(Path.resolve, targets):
            raise InputError(f"{picture}: the picture would overwrite the output")
        targets.append(picture)
    if plan is not None:
        if plan.resolve() in map(Path.resolve, targets):
            raise InputError(f"{plan}: the plan for Microsoft Project would overwrite an output")
        require_writable(plan)
        targets.append(plan)
    for target, source in product(targets, inputs):
        with suppress(OSError):  # one of them does not exist
            read = os.fstat(0) if source == "-" else os.stat(source)
            if target.is_file() and os.path.samestat(read, target.stat()):
                raise InputError(f"{target}: the output would overwrite an input")
    if is_file(output):
        require_writable(str(output))


@contextmanager
def _display(*columns: "ProgressColumn") -> Iterator["Progress"]:
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    hidden = not sys.stderr.isatty()
    live = Progress(*columns, console=console, transient=True, disable=hidden)
    with redirect_stdout(sys.stderr), live:  # a plug-in may print
        yield live


@contextmanager
def status_line(text: str) -> Iterator[Callable[[str], None]]:
    """On a terminal, a live line with the time taken. Yields the way to change its text."""
    from rich.progress import SpinnerColumn, TextColumn, TimeElapsedColumn

    words = TextColumn("{task.description}", markup=False)
    with _display(SpinnerColumn(), TimeElapsedColumn(), words) as live:
        task = live.add_task(text, total=None)
        yield lambda news: live.update(task, description=news)


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    """On a terminal, a bar with the time left. Yields the way to say how many of all are done."""
    from rich.progress import BarColumn, MofNCompleteColumn, TextColumn, TimeRemainingColumn

    columns = (BarColumn(), MofNCompleteColumn(), TimeRemainingColumn(), TextColumn("left"))
    with _display(*columns) as live:
        live.speed_estimate_period = 3600
        task = live.add_task("", total=None)
        yield lambda done, total: live.update(task, completed=done, total=total)
