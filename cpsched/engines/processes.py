"""Reusable child processes that can be killed at any moment, and end when their parent does.

A child is a module that calls `serve`. Unlike with multiprocessing, the user's script is not
imported again, so it needs no main guard, and a child may be started from a Dask worker.
"""

import atexit
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import traceback
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple, TypeAlias

from cpsched.domain.errors import MethodError

Send: TypeAlias = Callable[[str, Any], None]
"""Passes an event, a kind and its content, to the parent."""

# What a child prints while it starts comes before this line, and its events after.
_GREETING = b"cpsched: events follow\n"
_TAIL_BYTES, _TAIL_LINES, _TAIL_CHARACTERS = 8192, 4, 600


class Ending(NamedTuple):
    """How a process ended. As text, it completes "the process ended with"."""

    status: int
    last_words: str = ""

    def __str__(self) -> str:
        how = f"{'signal' if self.status < 0 else 'status'} {abs(self.status)}"
        return f"{how}: {self.last_words}" if self.last_words else how


def last_words(stderr: bytes, lines: int = _TAIL_LINES) -> str:
    """The end of a process's standard error, on one printable line."""
    text = stderr.decode(errors="replace")
    said = [line.strip() for line in text.splitlines() if line.strip(" \t^~")]
    return "".join(filter(str.isprintable, " | ".join(said[-lines:])))[-_TAIL_CHARACTERS:]


def _child_environment() -> dict[str, str]:
    """Lets a child import whatever this process can, and has it speak as `last_words` reads."""
    path = os.pathsep.join(map(os.path.abspath, sys.path))
    return {**os.environ, "PYTHONPATH": path, "PYTHONIOENCODING": "utf-8"}


def start_module(module: str, **options: Any) -> "subprocess.Popen[bytes]":
    """Apart from the terminal, since Ctrl-C is for the parent to handle."""
    if sys.platform == "win32":  # Ctrl-C and Ctrl-Break go to all that share a console
        options["creationflags"] = subprocess.CREATE_NO_WINDOW
    else:
        options["start_new_session"] = True
    command = [sys.executable, "-P", "-m", module]
    return subprocess.Popen(command, env=_child_environment(), **options)


class Child:
    """Its events end with ("died", an `Ending`) if it does."""

    def __init__(self, module: str) -> None:
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        self._process = start_module(module, **pipes)
        self.pid = self._process.pid
        self.started = threading.Event()
        self.reusable = False
        """Set by the borrower once the child has finished its job in good order."""
        self._events: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._outbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        self.stderr = b""
        """The end of it, since the child was last borrowed."""
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()
        threading.Thread(target=self._read, daemon=True).start()
        threading.Thread(target=self._write, daemon=True).start()

    def _listen(self) -> None:
        assert self._process.stderr
        with suppress(OSError), self._process.stderr as pipe:
            while chunk := os.read(pipe.fileno(), _TAIL_BYTES):
                self.stderr = (self.stderr + chunk)[-_TAIL_BYTES:]

    def _read(self) -> None:
        assert self._process.stdout
        fault = ""
        with self._process.stdout as pipe:
            try:
                while (line := pipe.readline()) and not line.endswith(_GREETING):
                    pass
                while True:
                    self._events.put(pickle.load(pipe))
                    self.started.set()
            except EOFError:
                pass
            except Exception as error:
                fault = f"its message could not be read: {error!r}"
                self._process.kill()
        status = self._process.wait()
        self._listener.join(1)  # a process that it started may keep the pipe open
        self._events.put(("died", Ending(status, last_words(self.stderr) or fault)))
        self.started.set()
        self._outbox.put(StopIteration)

    def _write(self) -> None:
        assert self._process.stdin
        with suppress(OSError), self._process.stdin as pipe:
            while (message := self._outbox.get()) is not StopIteration:
                pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
                pipe.flush()

    def send(self, message: object) -> None:
        """A job, or None to interrupt the present one."""
        self._outbox.put(message)

    def event(self, seconds: float) -> tuple[str, Any]:
        try:
            return self._events.get(timeout=seconds)
        except queue.Empty:
            return "nothing", None

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()


# By process, so that a fork starts its own.
_idle: dict[tuple[int, str, Hashable], list[Child]] = defaultdict(list)


@contextmanager
def borrowed(module: str, group: Hashable = None) -> Iterator[Child]:
    """An idle child of the group, or a new one. It is killed unless marked reusable."""
    idle = _idle[os.getpid(), module, group]
    try:
        while not (child := idle.pop()).alive:
            pass
        child.stderr = b""
    except IndexError:
        child = Child(module)
    child.reusable = False
    try:
        yield child
    finally:
        if child.reusable:
            idle.append(child)
        else:
            child.kill()


def ask(module: str, job: object, checkpoint: Callable[[], None], name: str) -> Any:
    """What a child answers with "done". It is killed if `checkpoint` raises an exception first.

    The exception that it sends with "refused" is raised here.
    """
    with borrowed(module) as child:
        child.send(job)
        while True:
            kind, content = child.event(0.02)
            if kind == "died":
                raise MethodError(f"the process of {name} ended with {content}")
            if kind == "refused":
                raise content
            if kind == "done":
                child.reusable = True
                return content
            checkpoint()


@atexit.register
def end_idle(module: str | None = None) -> None:
    for (pid, name, _), children in list(_idle.items()):
        while children and pid == os.getpid() and module in (None, name):
            children.pop().kill()


def serve(work: Callable[[Any, Send, threading.Event], None]) -> None:
    """The child's side. `work` gets a job, the way to send events, and a sign to stop early."""
    # A batch system signals every process of a job. The parent still wants this one's best.
    for ending in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ending, signal.SIG_IGN)
    # Whatever a library reads or prints must not touch the pipes.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    outgoing.write(_GREETING)
    lock = threading.Lock()
    jobs: queue.SimpleQueue[tuple[Any, threading.Event]] = queue.SimpleQueue()

    def send(kind: str, content: object) -> None:
        with lock:
            pickle.dump((kind, content), outgoing)
            outgoing.flush()

    def listen() -> None:
        interrupt = threading.Event()
        try:
            while True:
                if (job := pickle.load(incoming)) is None:
                    interrupt.set()
                else:
                    jobs.put((job, interrupt := threading.Event()))
        except EOFError:  # the parent has gone
            os._exit(0)
        except BaseException:
            traceback.print_exc()
        finally:
            os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    send("ready", None)
    while True:
        job, interrupt = jobs.get()
        work(job, send, interrupt)
