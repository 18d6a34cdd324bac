"""The folders in which machine code may be kept."""

import os
import secrets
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


def is_writable(folder: Path) -> bool:
    """Makes the folder, and tries it, since the permissions do not tell on Windows."""
    trial = folder / f".{secrets.token_hex(6)}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        trial.touch()
        trial.unlink()
    except OSError:
        return False
    return True


def places(create: bool) -> Iterator[Path]:
    """The user's choice, the installation, Numba's own, and then ours."""
    import numba

    config: Any = numba.config
    if config.CACHE_DIR:
        yield Path(config.CACHE_DIR)
    yield (installed := Path(__file__).with_name("__pycache__"))
    with suppress(OSError, RuntimeError):  # the latter if Numba finds no writable folder
        if (usual := Path(str(numba.njit(cache=True)(places).stats.cache_path))) != installed:
            yield usual
    with suppress(OSError):
        yield _private_folder(create)
