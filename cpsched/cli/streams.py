"""The command's standard output and standard error, made alike on every system."""

import errno
import io
import os
import stat
import sys
from contextlib import suppress
from typing import Any, TextIO


class _Pipe(io.FileIO):
    """Its reader, such as head, may leave once it has seen enough. The rest is then dropped."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if error.errno not in (errno.EPIPE, errno.EINVAL):  # the latter is how Windows says it
                raise
            return len(data)


def _reopened(descriptor: int, usual: TextIO, errors: str) -> TextIO:
    """A terminal keeps its encoding. A file or a pipe gets UTF-8, as our own files do."""
    copy = os.dup(descriptor)
    if os.isatty(copy):
        return open(copy, "w", buffering=1, encoding=usual.encoding, errors=errors)
    raw = (io.FileIO if stat.S_ISREG(os.fstat(copy).st_mode) else _Pipe)(copy, "w")
    return io.TextIOWrapper(io.BufferedWriter(raw), "utf-8", errors, "\n", line_buffering=True)


def take_streams() -> None:
    with suppress(OSError):
        if not os.isatty(2):  # rich knows an old Windows console by its descriptor
            sys.stderr = _reopened(2, sys.stderr, "backslashreplace")
    with suppress(OSError):
        sys.stdout = _reopened(1, sys.stdout, "replace")
        # Engines and child processes write to descriptor 1. From here on that is standard error.
        os.dup2(2, 1)
