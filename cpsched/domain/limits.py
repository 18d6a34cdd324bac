"""The largest input that is accepted, as docs/limits.md explains, and the default time limit."""

DEFAULT_TIME_LIMIT = 60.0

FILE_BYTES = 64 * 2**20
NESTING = 32
DOCUMENT_ITEMS = 5_000_000
ACTIVITIES = 100_000
MODES_PER_ACTIVITY = 1_000
RESOURCES = 1_000
PRECEDENCES = 2_000_000
LINKS = 500_000
CALENDAR_ENTRIES = 10_000  # of one resource
RULES = 500_000
OWN_CRITERIA = 1_000
TEXT_CHARACTERS = 20_000_000  # of all rules and criteria together
TEXT_NESTING = 40
TEXT_FACTOR = 10**45  # of a text that is multiplied out, and of its finest step turned over
MAGNITUDE = 10**15
DECIMAL_PLACES = 30
PERIOD_TERMS = 2_000_000  # of one peak, overload or sum of squares, taken period by period
NONZEROS = 25_000_000
CLAUSES = 20_000_000
PROOF_BYTES = 2**29
ENDLESS = 10**60  # stands for no horizon
SWEEP_RUNS = 1_000_000
# CP-SAT passes its objective and bound through floats, and is a unit out well before 2**53.
SAT_RANGE = 10**14
