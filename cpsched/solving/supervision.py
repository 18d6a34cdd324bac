"""Runs a method in a thread, so that the clock and Ctrl-C work whatever the method is doing."""

import threading
from collections.abc import Callable

from cpsched.analysis.problem import Infeasible
from cpsched.domain.clock import monotonic
from cpsched.domain.search import Search, Stopped
from cpsched.engines.threads import finish_before_fork

THREAD_NAME = "cpsched-search"
# After this, a method that has not noticed the stop is left behind and its best is taken.
GRACE_SECONDS = 0.5
_POLL_SECONDS = 0.02


def supervise(
    run: Callable[[Search], object], search: Search, cancel: threading.Event | None = None
) -> bool:
    """Run until done or stopped, and say whether the user interrupted."""
    done = threading.Event()
    errors: list[BaseException] = []

    def work() -> None:
        try:
            try:
                run(search)
            except Infeasible:
                search.prove_infeasible()
        except Stopped:
            pass
        except BaseException as error:
            errors.append(error)
        finally:
            done.set()

    thread = threading.Thread(target=work, name=THREAD_NAME, daemon=True)
    interrupted, started, give_up_at = False, False, None
    while not done.is_set() and (give_up_at is None or monotonic() < give_up_at):
        try:
            if not started:
                started = True
                thread.start()
            if done.wait(_POLL_SECONDS):
                break
            if interrupted or search.stopped or (cancel and cancel.is_set()):
                give_up_at = give_up_at or monotonic() + GRACE_SECONDS
                search.stop()
        except KeyboardInterrupt:
            interrupted = True
    search.stop()
    if not done.is_set():
        finish_before_fork(thread)
    if errors:
        raise errors[0]
    return interrupted
