"""`auto` spends its time in rounds, each longer than the last, so a long limit loses nothing early.

A lane is what one worker, or CP-SAT's group of them, does in a round.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

from attrs import frozen

from cpsched.domain.clock import monotonic
from cpsched.domain.search import Search, Stopped
from cpsched.engines.threads import Pool

# Proofs start afresh in each round. At this growth, all earlier rounds cost a third of the last.
FIRST_ROUND_SECONDS, ROUND_GROWTH = 10.0, 4
# A round may grow this much to reach the time limit, since a scrap of a round would achieve little.
MOST_STRETCH = 1.5
LEAST_ROUND_SECONDS = 1e-3  # shares are found by dividing by it


@frozen
class Round:
    """A share is one of the round's seconds."""

    number: int
    began: float
    seconds: float

    def left(self, share: float = 1) -> float:
        return self.began + share * self.seconds - monotonic()

    def part(self, share: float) -> float:
        """In seconds, and cut to what is left."""
        return min(share * self.seconds, self.left())

    def until(self, share: float) -> Callable[[], bool]:
        """Tells whether so much of the round has passed."""
        return lambda: self.left(share) <= 0

    def during(self, share: float) -> Callable[[], bool]:
        """The same, counted from now."""
        return self.until(min(1, 1 - self.left() / self.seconds + share))


Lane: TypeAlias = Callable[[Round], None]


def run_rounds(search: Search, lanes: Sequence[Lane]) -> None:
    """The first lane runs in this thread."""

    def guarded(lane: Lane, this: Round) -> None:
        try:
            lane(this)
        except Stopped:
            pass
        except BaseException:
            search.stop()
            raise

    seconds, number = FIRST_ROUND_SECONDS, 0
    with Pool(len(lanes) - 1) as pool:
        while not search.stopped:
            if search.seconds_left < MOST_STRETCH * seconds:
                seconds = search.seconds_left
            this = Round(number, monotonic(), max(seconds, LEAST_ROUND_SECONDS))
            running = [pool.submit(partial(guarded, lane, this)) for lane in lanes[1:]]
            guarded(lanes[0], this)
            for lane in running:
                lane.result()
            seconds, number = seconds * ROUND_GROWTH, number + 1
