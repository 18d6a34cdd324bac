"""Compiles `rup`, and keeps its machine code on disk for the next process.

Numba's own cache would load a damaged file. Ours is one file, which is written whole or not at all.
It is loaded only if its seal fits both its content and all that decides the machine code. Without a
folder that can be written, each process compiles for itself.
"""

import hashlib
import inspect
import os
import pickle
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from cpsched.kernels.loading.places import places

_KEPT_SECONDS = 30 * 86400
# Every index is checked. `_nrt` would count references to the arrays, which takes longer than that.
_OPTIONS: dict[str, Any] = {"boundscheck": True, "error_model": "numpy", "_nrt": False}


def _sources() -> list[bytes]:
    return [Path(__file__).with_name(name).read_bytes() for name in ("rup.py", "machine_code.py")]


_SOURCES = _sources()  # before `rup` is imported, so that no later change can be missed


@cache
def compiled_replay() -> Callable[..., tuple[int, int]]:
    import llvmlite
    import numba
    import numpy as np
    from numba.extending import register_jitable

    from cpsched.certificates import rup

    config: Any = numba.config
    if config.DISABLE_JIT:
        return rup.replay
    # Without the GIL, the process can end with its parent in the middle of a check.
    replay: Any = numba.njit(nogil=True, **_OPTIONS)(rup.replay)
    versions = [library.__version__ for library in (numba, llvmlite, np)]
    machine = replay.targetctx.codegen().magic_tuple()
    key = repr([_SOURCES, versions, sys.version, machine, config.BOUNDSCHECK]).encode()
    name = f"cpsched-rup-{hashlib.sha256(key).hexdigest()[:24]}"
    if not any(_load(replay, place / name, key) for place in places(create=False)):
        for title, function in inspect.getmembers(rup, inspect.isfunction):
            if title.startswith("_"):
                register_jitable(forceinline=title == "_watch", **_OPTIONS)(function)
        example = rup.tables(np.zeros(1, np.uint32), np.zeros(2, np.bool_))
        replay.compile(signature := (replay.typeof_pyval(example), numba.int64))
        code = pickle.dumps(replay.overloads[signature]._reduce())
        if _sources() == _SOURCES:
            any(_save(_seal(key, code) + code, place / name) for place in places(create=True))
    replay.disable_compile()
    return replay  # type: ignore[no-any-return]


def _seal(key: bytes, code: bytes) -> bytes:
    return hashlib.sha256(key + code).digest()


def _load(replay: Any, file: Path, key: bytes) -> bool:
    compiler: Any = import_module("numba.core.compiler")
    try:
        content = file.read_bytes()
    except OSError:
        return False
    seal, code = content[:32], content[32:]
    if seal != _seal(key, code):
        return False
    replay.targetctx.refresh()
    replay.add_overload(compiler.CompileResult._rebuild(replay.targetctx, *pickle.loads(code)))
    return True


def _save(content: bytes, file: Path) -> bool:
    partial = file.with_name(f"{file.name}.{os.getpid()}")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(content)
        partial.replace(file)
    except OSError:
        with suppress(OSError):
            partial.unlink()
        return False
    for other in file.parent.glob("cpsched-rup-*"):
        with suppress(OSError):
            if other.stat().st_mtime < time.time() - _KEPT_SECONDS:
                other.unlink()
    return True
