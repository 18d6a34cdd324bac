"""The highest lower bound that can be proved, where the one claimed cannot."""

from cpsched.analysis.measure import Measure
from cpsched.certificates.claims import Bounds
from cpsched.certificates.finding.finder import Finder, Found
from cpsched.certificates.verdict import Clock
from cpsched.domain.criteria import Objective
from cpsched.domain.errors import InputError
from cpsched.domain.numbers import Exact
from cpsched.domain.search import Stopped
from cpsched.formulations.clauses.limits import Bound

# Of the time limit, for one value. So `certify` has several times as long to prove it again.
MOST_SHARE = 0.15
FAILURES = 3  # the time left is shared as if so many more attempts would fail


def highest_bound(
    finder: Finder, kept: Bounds, criterion: Objective, claimed: Exact | None, clock: Clock
) -> Bounds | None:
    """The claim for it, by bisection. None for an own criterion, or if nothing was proved."""
    if not criterion.regular or claimed is None:
        return None
    measure = Measure.of(finder.project, finder.project.activities, criterion)
    low, high, best = 0, measure.units_below(claimed) + 1, None
    while high - low > 1 and (left := clock.time_limit - clock.seconds) > 0:
        middle = (low + high) // 2
        bounds = (*kept, Bound(criterion, measure.value(middle), strict=True))
        seconds = min(MOST_SHARE * clock.time_limit, left / min(FAILURES, high - low - 1))
        try:
            is_proved = isinstance(finder.prove(bounds, seconds, None), Found)
        except (Stopped, InputError):
            is_proved = False
        low, high, best = (middle, high, bounds) if is_proved else (low, middle, best)
    return best
