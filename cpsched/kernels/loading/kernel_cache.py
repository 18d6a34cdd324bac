"""Keeps the compiled kernels on disk. As a program, it compiles them.

Numba trusts its cache, and damaged machine code can crash the process. So the files are sealed
with a digest, and are loaded only while it matches. Numba also overlooks a change in what a kernel
imports. So each version of the sources and of the compiler has a folder of its own.
"""

import hashlib
import os
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

# The sources are read first, so that no change after any of them is imported can be missed.
from cpsched.kernels.loading.sources import SOURCES

# isort: split
from cpsched.kernels.loading.kernels import Kernels, examples, jitted
from cpsched.kernels.loading.places import is_writable, places

_SEAL, _LOCK = "kernel.seal", "kernel.lock"
# Of an installation's other versions, so many are kept. Any folder goes once it is long unused.
KEPT_VERSIONS, KEPT_SECONDS = 2, 30 * 86400
_NAMES = f"cpsched-{'[0-9a-f]' * 8}-{'[0-9a-f]' * 24}"


class NoFolder(RuntimeError):
    """There is nowhere to keep the kernels."""


class _NotCached(Exception):
    pass


def _name() -> str:
    """Of the folder for this installation, and for all that decides its machine code."""
    import llvmlite
    import numba
    import numpy

    versions = [library.__version__ for library in (numba, llvmlite, numpy)]
    key = " ".join([SOURCES.digest(), *versions, str(sys.implementation.cache_tag)])
    place, version = (hashlib.sha256(os.fsencode(each)).hexdigest() for each in (__file__, key))
    return f"cpsched-{place[:8]}-{version[:24]}"


def _uncompiled() -> Kernels:
    try:
        return jitted()
    finally:
        SOURCES.confirm()  # which also explains an import that has failed


def _folders(create: bool) -> Iterator[Path]:
    """Those that hold a seal, or with `create` those that can be written."""
    import numba

    config: Any = numba.config
    if config.DISABLE_JIT:
        raise RuntimeError("NUMBA_DISABLE_JIT is set")
    for folder in (place / _name() for place in places(create)):
        if is_writable(folder) if create else os.path.isfile(folder / _SEAL):
            with suppress(OSError):
                os.utime(folder)  # tells `_prune` that it is in use
            yield folder


def _kept_in(folder: Path) -> Kernels:
    """Uncompiled kernels, whose cache is `folder`."""
    from cpsched.kernels.loading.locator import keep_in

    kernels = _uncompiled()
    for kernel in kernels:
        keep_in(folder, kernel)
    return kernels


def _prune(folder: Path) -> None:
    """Removes the outdated folders beside this one."""
    used = {}
    for other in set(folder.parent.glob(_NAMES)) - {folder}:
        with suppress(OSError):
            used[other] = other.stat().st_mtime
    installation = folder.name.rpartition("-")[0]
    own = sorted(
        (each for each in used if each.name.startswith(installation)), key=used.__getitem__
    )
    for other, when in used.items():
        if other in own[:-KEPT_VERSIONS] or when < time.time() - KEPT_SECONDS:
            shutil.rmtree(other, ignore_errors=True)


def _ready(kernels: Kernels) -> Kernels:
    from numba import typeof

    for kernel, arguments in examples(kernels):
        kernel.compile(tuple(map(typeof, arguments)))
    for kernel in kernels:
        kernel.disable_compile()
    SOURCES.confirm()
    return kernels


def _digest(folder: Path) -> bytes:
    digest = hashlib.sha256()
    for path in sorted(folder.glob("*/*.nb[ic]")):
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest().encode()


def _load(folder: Path) -> Kernels | None:
    """None if the cache is sound but lacks a kernel. A damaged one raises an exception."""
    from numba.core import event

    loading = threading.get_ident()

    class Refusal(event.Listener):
        def on_start(self, _: object) -> None:
            if threading.get_ident() == loading:
                raise _NotCached

        def on_end(self, _: object) -> None:
            pass

    if (folder / _SEAL).read_bytes() != _digest(folder):
        raise ValueError("the seal is broken")
    with suppress(_NotCached), event.install_listener("numba:compile", Refusal()):
        return _ready(_kept_in(folder))
    return None


def cached() -> Kernels | None:
    """Never compiles."""
    for folder in _folders(create=False):
        with suppress(Exception):
            if found := _load(folder):
                return found
    _uncompiled()  # raises an exception if the sources have changed, when no compiler would help
    return None


def uncached() -> Kernels:
    """Compiles the kernels for this process alone."""
    return _ready(_uncompiled())


@contextmanager
def sole_compiler(wait: bool = False) -> Iterator[None]:
    """Unless it may `wait`, it raises BlockingIOError if another process is compiling."""
    from filelock import FileLock, Timeout

    if (first := next(_folders(create=True), None)) is None:
        raise NoFolder("no folder for Numba's cache can be written; name one in NUMBA_CACHE_DIR")
    with ExitStack() as stack:
        try:
            stack.enter_context(FileLock(first / _LOCK, timeout=-1 if wait else 0))
        except Timeout:
            raise BlockingIOError from None
        except (NotImplementedError, OSError):  # a file system without locks may compile twice
            pass
        yield


def build() -> Path:
    """Compiles into the first folder that takes the files, in place of any damaged ones."""
    problem = "there is no folder"
    with sole_compiler(wait=True):
        for folder in _folders(create=True):
            _prune(folder)
            try:
                try:
                    if _load(folder):
                        return folder
                except Exception:
                    for path in (*folder.glob("*/*"), folder / _SEAL):
                        path.unlink(missing_ok=True)
                _ready(_kept_in(folder))
                (folder / _SEAL).write_bytes(_digest(folder))
                return folder
            except OSError as error:
                problem = str(error)
    raise NoFolder(f"Numba's cache cannot be written ({problem}); name a folder in NUMBA_CACHE_DIR")


if __name__ == "__main__":
    try:
        build()
    except RuntimeError as error:
        sys.exit(str(error))
