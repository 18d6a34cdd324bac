"""The format's numbers for kinds of link, constraint, duration and resource."""

from fractions import Fraction

LINK_TYPES = ("FF", "FS", "SF", "SS")
SOON, LATE, START_ON, FINISH_ON, START_FROM, START_BY, FINISH_FROM, FINISH_BY = range(8)
OF_SUMMARIES = (START_FROM, FINISH_BY)
# An estimate, such as "3 days?", adds 32 to its format.
ELAPSED = frozenset(code + more for code in (4, 6, 8, 10, 12, 20) for more in (0, 32))
PERCENT = frozenset((19, 20, 51, 52))
MATERIAL, WORK, MONEY = range(3)
CENT = Fraction(1, 100)  # costs are in these, but rates are not
