"""Keeps the compiled kernels on disk. As a program, it compiles them.

Numba trusts its cache, and damaged machine code can crash the process. So the files are sealed
with a digest, and are loaded only while it matches.
"""

import hashlib
import os
import stat
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from cpsched.compiled.kernels import Kernels, examples, jitted

_SEAL, _LOCK = "kernel.seal", "kernel.lock"


class NoFolder(Exception):
    """There is nowhere to keep the kernels."""


class _NotCached(Exception):
    pass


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


def _caches(create: bool) -> Iterator[Kernels]:
    """Uncompiled kernels for each writable place: Numba's own choice, and then ours."""
    import numba

    config: Any = numba.config
    if config.DISABLE_JIT:
        raise RuntimeError("NUMBA_DISABLE_JIT is set")
    for private in (False, True):
        usual = config.CACHE_DIR
        try:
            config.CACHE_DIR = str(_private_folder(create)) if private else usual
            kernels = jitted(cache=True)
        except (OSError, RuntimeError):  # the latter if Numba finds no writable folder
            continue
        finally:
            config.CACHE_DIR = usual
        yield kernels


def _folder(kernels: Kernels) -> Path:
    """Of the seal and the lock. Numba has a folder for each package."""
    return Path(kernels[0].stats.cache_path)


def _files(kernels: Kernels, ending: str = "") -> Iterator[Path]:
    for kernel in kernels:
        yield from sorted(Path(kernel.stats.cache_path).glob(f"*.{kernel.__name__}-*{ending}"))


def _ready(kernels: Kernels) -> Kernels:
    from numba import typeof

    for kernel, arguments in examples(kernels):
        kernel.compile(tuple(map(typeof, arguments)))
    for kernel in kernels:
        kernel.disable_compile()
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
    return _ready(jitted(cache=False))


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
    except NoFolder as error:
        sys.exit(str(error))
