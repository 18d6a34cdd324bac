"""What a method, a formulation or an engine of your own is written with."""

from cpsched.analysis.problem import IndexedMode, Plan, Problem
from cpsched.domain.features import FEATURES
from cpsched.domain.search import Method, Search
from cpsched.formulations.continuous.programs import EVENT_ON_OFF, EVENT_START_END, FLOW
from cpsched.formulations.interval.formulation import INTERVAL, INTERVAL_COMPACT, CpFormulation
from cpsched.formulations.linear.formulation import Encoding, Formulation
from cpsched.formulations.linear.program import Engine, Linear, Listener, Program
from cpsched.formulations.time_indexed.programs import (
    TIME_ACTIVE,
    TIME_DISAGGREGATED,
    TIME_FINISH,
    TIME_START,
    TIME_STEP,
)
from cpsched.solving.registry import register

__all__ = [
    "EVENT_ON_OFF",
    "EVENT_START_END",
    "FEATURES",
    "FLOW",
    "INTERVAL",
    "INTERVAL_COMPACT",
    "TIME_ACTIVE",
    "TIME_DISAGGREGATED",
    "TIME_FINISH",
    "TIME_START",
    "TIME_STEP",
    "CpFormulation",
    "Encoding",
    "Engine",
    "Formulation",
    "IndexedMode",
    "Linear",
    "Listener",
    "Method",
    "Plan",
    "Problem",
    "Program",
    "Search",
    "register",
]
