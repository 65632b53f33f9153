"""Failure-Directed Search for the job shop and RCPSP."""

from solver.params import PARAMETERS, Params
from solver.presets import DEFAULT_PRESET, PRESETS

__all__ = ["DEFAULT_PRESET", "PARAMETERS", "PRESETS", "Params"]
