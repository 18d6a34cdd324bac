"""Gets the kernels without making a solve wait for Numba.

Compiling takes seconds, so a process of its own does it once, into Numba's cache. Loading from
there takes a moment too, and is done in a thread. Until then, callers go without the kernels.
"""

import os
import subprocess
import tempfile
import threading
import time
import warnings
from contextlib import suppress
from functools import cache
from typing import IO

from cpsched.domain.clock import monotonic
from cpsched.engines.processes import Ending, last_words, start_module
from cpsched.engines.threads import finish_before_fork
from cpsched.kernels.loading import kernel_cache
from cpsched.kernels.loading.kernels import Kernels

RETRY_SECONDS = 0.25  # between looks at another's compiler, as each look reads the cache
POLL_SECONDS = 0.01  # short beside the time that loading takes
PATIENCE_SECONDS = 200.0  # below the time that a sweep gives its worker to start


class _Loader:
    def __init__(self, kernels: Kernels | None = None) -> None:
        self.kernels = kernels
        self.failure: str | None = None
        self.compiling = False
        """Whether the kernels had to be compiled, by this process's compiler or another's."""
        self._thread: threading.Thread | None = None
        self._compiler: subprocess.Popen[bytes] | None = None
        self._errors: IO[bytes] | None = None
        self._retry_at = 0.0
        self._lock = threading.Lock()

    def advance(self) -> None:
        """Start loading, unless that or compiling is under way."""
        with self._lock:
            loading = self._thread is not None and self._thread.is_alive()
            compiling = self._compiler is not None and self._compiler.poll() is None
            early = monotonic() < self._retry_at
            if not (self.kernels or self.failure or loading or compiling or early):
                # Not a daemon: an interpreter that ends in the middle of LLVM's work may crash.
                self._thread = threading.Thread(target=self._load, daemon=False)
                self._thread.start()
                finish_before_fork(self._thread)

    def wait(self) -> None:
        give_up_at = monotonic() + PATIENCE_SECONDS
        while not (self.kernels or self.failure) and monotonic() < give_up_at:
            self.advance()
            time.sleep(POLL_SECONDS)
        if self._thread:
            self._thread.join()

    def _load(self) -> None:
        try:
            self.kernels = kernel_cache.cached() or self._have_compiled()
        except BlockingIOError:
            self.compiling, self._retry_at = True, monotonic() + RETRY_SECONDS
        except Exception as error:
            self.failure = str(error) or repr(error)

    def _have_compiled(self) -> Kernels | None:
        with kernel_cache.sole_compiler():
            if found := kernel_cache.cached():  # another compiler has just ended
                return found
            if self._compiler and self._errors:
                with self._errors as errors:
                    errors.seek(0)
                    said = last_words(errors.read(), lines=1)
                if status := self._compiler.returncode:
                    raise RuntimeError(f"its compiler ended with {Ending(status, said)}")
                raise RuntimeError("what was compiled cannot be loaded from Numba's cache")
            try:  # a pipe would break when this process ends
                self._errors = tempfile.TemporaryFile()  # noqa: SIM115
            except OSError:
                self._errors = open(os.devnull, "w+b")  # noqa: SIM115
            # It takes the lock itself, since it may outlive this process for the next run's sake.
            nowhere = dict.fromkeys(("stdin", "stdout"), subprocess.DEVNULL)
            self._compiler = start_module(kernel_cache.__name__, stderr=self._errors, **nowhere)
            self.compiling = True
            return None


_loader = _Loader()


def _start_afresh() -> None:
    """The compiler and the thread belong to the parent of a fork."""
    global _loader
    _loader = _Loader(_loader.kernels)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_afresh)


def kernels(fetch: bool = True) -> Kernels | None:
    """The kernels if they are ready. If not, `fetch` starts to get them for a later call."""
    if fetch:
        _loader.advance()
    return _loader.kernels


def obstacle() -> str | None:
    """What has kept the kernels away, if anything more than the moment that loading takes."""
    return _loader.failure or ("Numba was still compiling it" if _loader.compiling else None)


def warn_of_failure() -> None:
    if _loader.failure and not _loader.kernels:
        _warn_once(_loader.failure)


@cache
def _warn_once(reason: str) -> None:
    text = f"auto goes without its annealing, and may find worse schedules: {reason}"
    warnings.warn(text, RuntimeWarning, stacklevel=1)


def load() -> None:
    """Wait for the kernels, even if they have to be compiled. Warn if they cannot be had."""
    _loader.wait()
    if not _loader.kernels:
        with suppress(Exception):  # the first failure says more
            _loader.kernels = kernel_cache.uncached()
    warn_of_failure()


def prepared() -> Kernels:
    load()
    if not _loader.kernels:
        raise RuntimeError(obstacle())
    return _loader.kernels
