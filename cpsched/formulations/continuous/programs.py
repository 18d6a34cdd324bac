"""The three continuous formulations by name."""

from functools import partial

from cpsched.domain.features import WITH_VARIANTS
from cpsched.formulations.continuous import events, flow, on_off, start_end
from cpsched.formulations.linear.formulation import Encoding, Formulation

# They know a capacity only as one number, and have no period in which it could be another.
_FEATURES = WITH_VARIANTS - {"calendars"}

FLOW = Formulation(
    "flow",
    flow.build,
    "activities hand resources on to each other",
    nonzeros=flow.nonzeros,
    features=_FEATURES,
)
EVENT_ON_OFF = Formulation(
    "event-on-off",
    on_off.build,
    "is running after event e",
    nonzeros=partial(events.nonzeros, 9),
    features=_FEATURES,
)
EVENT_START_END = Formulation(
    "event-start-end",
    start_end.build,
    "starts at event e, and ends at event f",
    nonzeros=partial(events.nonzeros, 6),
    features=_FEATURES,
)
FORMULATIONS: tuple[Formulation[Encoding], ...] = (FLOW, EVENT_ON_OFF, EVENT_START_END)
