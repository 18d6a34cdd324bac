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
from cpsched.kernels.loading.places import places

_SEAL, _LOCK = "kernel.seal", "kernel.lock"
# Of an installation's other versions, so many are kept. Any folder goes once it is long unused.
KEPT_VERSIONS, KEPT_SECONDS = 2, 30 * 86400
_NAMES = f"cpsched-{'[0-9a-f]' * 8}-{'[0-9a-f]' * 24}"


class NoFolder(Exception):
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


def _caches(create: bool) -> Iterator[Kernels]:
    """Uncompiled kernels for each writable place."""
    import numba

    config: Any = numba.config
    if config.DISABLE_JIT:
        raise RuntimeError("NUMBA_DISABLE_JIT is set")
    for place in places(create):
        kernels, folder, usual = _uncompiled(), place / _name(), config.CACHE_DIR
        try:
            config.CACHE_DIR = str(folder)
            for kernel in kernels:
                kernel.enable_caching()
        except (OSError, RuntimeError):
            continue
        finally:
            config.CACHE_DIR = usual
        # If Numba cannot write there, it silently takes a folder that all versions share.
        if all(Path(kernel.stats.cache_path).parent == folder for kernel in kernels):
            with suppress(OSError):
                os.utime(folder)  # tells `_prune` that it is in use
            yield kernels


def _folder(kernels: Kernels) -> Path:
    """Of the seal and the lock. Inside it, Numba has a folder for each package."""
    return Path(kernels[0].stats.cache_path).parent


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


def _files(kernels: Kernels, ending: str = "") -> Iterator[Path]:
    for kernel in kernels:
        yield from sorted(Path(kernel.stats.cache_path).glob(f"*.{kernel.__name__}-*{ending}"))


def _ready(kernels: Kernels) -> Kernels:
    from numba import typeof

    for kernel, arguments in examples(kernels):
        kernel.compile(tuple(map(typeof, arguments)))
    for kernel in kernels:
        kernel.disable_compile()
    SOURCES.confirm()
    return kernels


def _digest(kernels: Kernels) -> bytes:
    digest = hashlib.sha256()
    for path in _files(kernels, ".nb[ic]"):
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest().encode()


def _load(kernels: Kernels) -> Kernels | None:
    """None if the cache is sound but lacks a kernel. A damaged one raises an exception."""
    from numba.core import event

    loading = threading.get_ident()

    class Refusal(event.Listener):
        def on_start(self, _: object) -> None:
            if threading.get_ident() == loading:
                raise _NotCached

        def on_end(self, _: object) -> None:
            pass

    if (_folder(kernels) / _SEAL).read_bytes() != _digest(kernels):
        raise ValueError("the seal is broken")
    with suppress(_NotCached), event.install_listener("numba:compile", Refusal()):
        return _ready(kernels)
    return None


def cached() -> Kernels | None:
    """Never compiles."""
    for kernels in _caches(create=False):
        with suppress(Exception):
            if found := _load(kernels):
                return found
    return None


def uncached() -> Kernels:
    """Compiles the kernels for this process alone."""
    return _ready(_uncompiled())


@contextmanager
def sole_compiler() -> Iterator[tuple[int, ...]]:
    """Raises BlockingIOError if another process is compiling. Yields the descriptors of the lock,
    which a process that inherits them holds until it ends."""
    first = next(_caches(create=True), None)
    if first is None:
        raise NoFolder("no folder for Numba's cache can be written; name one in NUMBA_CACHE_DIR")
    with ExitStack() as stack:
        held: tuple[int, ...] = ()
        try:
            import fcntl

            lock = stack.enter_context((_folder(first) / _LOCK).open("ab"))
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            held = (lock.fileno(),)
        except BlockingIOError:
            raise
        except (ImportError, OSError):  # a system without locks may compile twice
            pass
        yield held


def build() -> None:
    """Compiles into the first folder that takes the files, in place of any damaged ones."""
    problem = "there is no folder"
    for kernels in _caches(create=True):
        seal = _folder(kernels) / _SEAL
        _prune(seal.parent)
        try:
            try:
                if _load(kernels):
                    return
            except Exception:
                for path in (*_files(kernels), seal):
                    path.unlink(missing_ok=True)
            seal.write_bytes(_digest(_ready(kernels)))
            return
        except OSError as error:
            problem = str(error)
    raise NoFolder(f"Numba's cache cannot be written ({problem}); name a folder in NUMBA_CACHE_DIR")


if __name__ == "__main__":
    try:
        build()
    except (NoFolder, RuntimeError) as error:
        sys.exit(str(error))
