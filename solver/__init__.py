"""Failure-Directed Search for the job shop and RCPSP."""

from solver.api import raise_lower_bound, solve
from solver.checker import InvalidScheduleError, check_schedule
from solver.params import PARAMETERS, Params
from solver.presets import DEFAULT_PRESET, PRESETS
from solver.result import Interrupted, Progress, Ratings, Result

__all__ = [
    "DEFAULT_PRESET",
    "PARAMETERS",
    "PRESETS",
    "Interrupted",
    "InvalidScheduleError",
    "Params",
    "Progress",
    "Ratings",
    "Result",
    "check_schedule",
    "raise_lower_bound",
    "solve",
]
