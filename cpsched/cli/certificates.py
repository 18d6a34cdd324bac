"""The commands `certify` and `verify`."""

import shlex
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import cpsched
from cpsched.cli import output as out
from cpsched.cli.flags import READING, File, Flags, takes
from cpsched.domain.errors import InputError
from cpsched.domain.limits import DEFAULT_TIME_LIMIT

if TYPE_CHECKING:
    from cpsched.certificates.verdict import Verdict


def _exit_for(verdict: "Verdict") -> out.Exit:
    return {"rejected": out.Exit.NO, "unknown": out.Exit.NO_ANSWER}.get(
        verdict.status, out.Exit.YES
    )


@takes(READING, "time_limit json encoding")
def certify(
    flags: Flags,
    file: File,
    result: Annotated[str, Argument(metavar="RESULT.json", help="From any method.")],
    folder: Annotated[str, Option("--output", "-o", metavar="DIR", help="A new or empty folder.")],
    lower_bound: Annotated[
        str | None,
        Option(
            metavar="VALUE", help="Prove this bound, in place of the result's status and bound."
        ),
    ] = None,
) -> int:
    """Prove a result, in files that anyone can check without a solver."""
    from cpsched.cli.variant_note import compared
    from cpsched.reporting.results import schedule_table

    project = flags.read(file)
    with compared(result, project, None) as (source, mismatch):
        if mismatch:
            raise InputError(f"{mismatch}. Give the same project and flags as then.")
        with flags.working("checking the schedule") as show:
            verdict = cpsched.certify(
                project,
                source,
                folder,
                lower_bound=lower_bound,
                time_limit=flags.time_limit,
                progress=show,
            )
    text = str(verdict)
    if weaker := verdict.provable:
        words = [file, result, "--output", folder, "--lower-bound", str(weaker.lower_bound)]
        words += ["--encoding", flags.encoding] if flags.encoding else []
        if flags.time_limit != DEFAULT_TIME_LIMIT:
            words += ["--time-limit", f"{flags.time_limit:g}"]
        command = ("cpsched certify", shlex.join(words), flags.for_tables, flags.varying)
        text += f"\nTo do so, run: {' '.join(filter(None, command))}"
    if verdict.counterexample:
        text += f"\n\n{schedule_table(project, verdict.counterexample).plain()}"
    flags.announce(verdict.to_dict(), text)
    return _exit_for(verdict)


@takes(READING, "time_limit json encoding")
def verify(
    flags: Flags,
    folder: Annotated[str, Argument(metavar="DIR", help="As 'certify' wrote it.")],
    file: Annotated[
        str | None,
        Option("--project", metavar="FILE", help="Check that it is about the project in FILE."),
    ] = None,
) -> int:
    """Check a certificate. No solver is run."""
    if file is None and (flags.varying or flags.for_tables or flags.encoding):
        raise InputError("the flags that read or change a project need --project FILE")
    project = None if file is None else flags.read(file)
    with out.status_line("checking the schedule") as show:
        verdict = cpsched.verify(
            folder, project=project, time_limit=flags.time_limit, progress=show
        )
    flags.announce(verdict.to_dict(), str(verdict))
    return _exit_for(verdict)
