"""The clock for every limit and every time that is reported."""

# ruff: noqa: TID251
import time
from collections.abc import Callable

_FINE_ENOUGH = 1e-5


def _fine_clock() -> Callable[[], float]:
    """Before Python 3.13, `time.monotonic` on Windows ticks only every 15.6 ms.

    A finer clock is then set to agree with it, since a plug-in may hold it against a deadline.
    """
    if time.get_clock_info("monotonic").resolution <= _FINE_ENOUGH:
        return time.monotonic
    offset = time.monotonic() - time.perf_counter()
    return lambda: time.perf_counter() + offset


monotonic = _fine_clock()
