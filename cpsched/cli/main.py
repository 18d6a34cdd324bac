"""The `cpsched` command. Heavy libraries are imported only by the commands that need them."""

import gc
import math
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Sequence
from typing import Annotated

import typer

import cpsched
from cpsched.cli import (
    certificates,
    files,
    formulations,
    installation,
    solving,
    sweeps,
    trade_offs,
    validation,
)
from cpsched.cli.output import Exit, remark, say
from cpsched.cli.streams import take_streams
from cpsched.domain.clock import monotonic
from cpsched.domain.errors import InputError, MethodError

COMMANDS: dict[str, Callable[..., int]] = {
    "solve": solving.solve,
    "check": solving.check,
    "certify": certificates.certify,
    "verify": certificates.verify,
    "pareto": trade_offs.pareto,
    "explain": trade_offs.explain,
    "compare": formulations.compare,
    "relax": formulations.relax,
    "export": formulations.export,
    "import": formulations.import_,
    "methods": formulations.methods,
    "sweep": sweeps.sweep,
    "report": sweeps.report,
    "validate": validation.validate,
    "generate": validation.generate,
    "info": files.info,
    "convert": files.convert,
    "example": files.example,
    "compile": installation.compile_,
}
_ECHO_SECONDS = 2.0
# Windows has Ctrl-Break for what SIGTERM does elsewhere.
_ENDINGS = [getattr(signal, name) for name in ("SIGTERM", "SIGBREAK") if hasattr(signal, name)]


def _version(asked: bool) -> None:
    if asked:
        say(f"cpsched {cpsched.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Exact multi-mode project scheduling with renewable, non-renewable and doubly
    constrained resources."""


def _finish(status: int, version: bool) -> None:
    raise typer.Exit(int(status))


def run(arguments: Sequence[str]) -> int:
    """Carry out a command line, and return its exit status."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 100},
    )
    app.callback(result_callback=_finish)(_root)
    for name, command in COMMANDS.items():
        app.command(name)(command)
    try:
        app(list(arguments), prog_name="cpsched")
    except SystemExit as stop:
        return int(stop.code or 0)
    except InputError as error:
        remark(f"error: {error}")
        return Exit.BAD_INPUT
    except MemoryError:
        remark("error: out of memory")
        return Exit.BAD_INPUT
    except MethodError as error:
        remark(f"error: a method failed, so there is no result: {error}")
        return Exit.METHOD_FAILED
    except KeyboardInterrupt:
        return Exit.INTERRUPTED
    return Exit.YES


def _take_sigterm_as_ctrl_c() -> None:
    """A batch system ends a job with it. Only the command may do this, never the library."""
    last = -math.inf

    def interrupt(*_: object) -> None:
        nonlocal last
        # `timeout` sends it twice, and the second must not cut short the saving and clearing up.
        if monotonic() - last > _ECHO_SECONDS:
            last = monotonic()
            raise KeyboardInterrupt

    for ending in _ENDINGS:
        signal.signal(ending, interrupt)


def main() -> None:
    take_streams()
    warnings.showwarning = lambda message, *_, **__: remark(f"warning: {message}")
    try:
        _take_sigterm_as_ctrl_c()
        status = run(sys.argv[1:])
        for ending in _ENDINGS:  # the work is done, and its status stands
            signal.signal(ending, signal.SIG_IGN)
    except KeyboardInterrupt:
        status = Exit.INTERRUPTED
    if any(thread.name.startswith("cpsched") for thread in threading.enumerate()):
        sys.stdout.flush()
        os._exit(status)  # an engine that was left behind would crash in the interpreter's teardown
    gc.freeze()  # else the teardown spends up to a second looking for cycles in the libraries
    sys.exit(status)
