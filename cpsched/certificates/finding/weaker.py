"""The highest lower bound that can be proved, where the one claimed cannot."""

from cpsched.analysis.measure import Measure
from cpsched.certificates.claims import Bounds
from cpsched.certificates.finding.finder import Finder, Found
from cpsched.certificates.verdict import Clock
from cpsched.domain.criteria import Objective
from cpsched.domain.errors import InputError
from cpsched.domain.numbers import Exact
from cpsched.domain.schedule import Schedule
from cpsched.domain.search import Stopped
from cpsched.formulations.clauses.limits import Bound

# Of the time limit, for one value. So `certify` has several times as long to prove it again.
MOST_SHARE = 0.15
FAILURES = 3  # the time left is shared as if so many more attempts would fail


def highest_bound(
    finder: Finder, kept: Bounds, criterion: Objective, claimed: Exact | None, clock: Clock
) -> tuple[Bounds | None, Schedule | None]:
    """The claim for it, by bisection, if any was proved; or a schedule below the claimed bound."""
    if not criterion.regular or claimed is None:
        return None, None
    measure = Measure.of(finder.project, finder.project.activities, criterion)
    low, high, best = 0, measure.units_below(claimed) + 1, None
    while high - low > 1 and (left := clock.time_limit - clock.seconds) > 0:
        middle = (low + high) // 2
        bounds = (*kept, Bound(criterion, measure.value(middle), strict=True))
        seconds = min(MOST_SHARE * clock.time_limit, left / min(FAILURES, high - low - 1))
        try:
            found = finder.prove(bounds, seconds, None)
        except (Stopped, InputError):
            high = middle
            continue
        if not isinstance(found, Found):
            return None, found
        low, best = middle, bounds
    return best, None
