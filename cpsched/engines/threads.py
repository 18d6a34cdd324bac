"""Threads that still work once the main thread has ended, and that a fork does not cut short."""

import os
import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from importlib import import_module
from typing import Any, Self, TypeVar

T = TypeVar("T")
FORK_WAIT_SECONDS = 20.0

_importing = threading.Lock()


def import_at_any_time(module: str) -> None:
    """For the modules of the standard library that refuse once the main thread has ended.

    They ask for a call at that moment, which is past, and nothing else of them needs it. Plain
    threads are no way round, since pandas and Dask import these modules themselves, and Python has
    no public one. So its private hook is replaced, but only after the import has failed.
    """
    with _importing:
        try:
            import_module(module)
        except RuntimeError:
            internals: Any = threading
            register, internals._register_atexit = internals._register_atexit, lambda *_: None
            try:
                import_module(module)
            finally:
                internals._register_atexit = register


# OR-Tools imports it through pandas, at the first solve.
import_at_any_time("concurrent.futures.thread")


class Pool:
    """As `ThreadPoolExecutor`, which takes no work once the main thread has ended."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._threads: list[threading.Thread] = []
        self._calls: queue.SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None]
        self._calls = queue.SimpleQueue()

    def submit(self, call: Callable[[], T]) -> Future[T]:
        future = Future[T]()
        self._calls.put((future, call))
        if len(self._threads) < self._size:
            (thread := threading.Thread(target=self._serve, daemon=True)).start()
            self._threads.append(thread)
        return future

    def _serve(self) -> None:
        while entry := self._calls.get():
            future, call = entry
            try:
                future.set_result(call())
            except BaseException as error:
                future.set_exception(error)
        self._calls.put(None)  # for the next thread

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._calls.put(None)
        for thread in self._threads:
            thread.join()


_unattended: list[threading.Thread] = []


def finish_before_fork(thread: threading.Thread) -> None:
    """For a thread that outlives a solve. A fork would keep its locks, such as those of the
    modules that it is importing, with nobody to release them."""
    for ended in [each for each in _unattended if not each.is_alive()]:
        with suppress(ValueError):
            _unattended.remove(ended)
    _unattended.append(thread)


def _wait_for_unattended() -> None:
    with suppress(IndexError):
        while thread := _unattended.pop():
            if thread is not threading.current_thread():
                thread.join(FORK_WAIT_SECONDS)


# The last hook registered runs first, so this one waits before logging's takes its lock.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_wait_for_unattended)
