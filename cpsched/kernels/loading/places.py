"""The folders in which machine code may be kept."""

import os
import stat
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any


def _private_folder(create: bool) -> Path:
    """In the temporary folder. It holds code, so nobody else may be able to write there."""
    user = os.getuid() if hasattr(os, "getuid") else 0
    folder = Path(tempfile.gettempdir(), f"cpsched-numba-{user}")
    if create:
        folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    shared = os.name == "posix" and (found.st_uid != user or found.st_mode & 0o022)
    if shared or not stat.S_ISDIR(found.st_mode):
        raise PermissionError(f"{folder} is not a private folder")
    return folder


def places(create: bool) -> Iterator[Path]:
    """The user's choice, Numba's own, and then ours."""
    import numba

    config: Any = numba.config
    if config.CACHE_DIR:
        yield Path(config.CACHE_DIR)
    with suppress(OSError, RuntimeError):  # the latter if Numba finds no writable folder
        yield Path(str(numba.njit(cache=True)(places).stats.cache_path))
    with suppress(OSError):
        yield _private_folder(create)
