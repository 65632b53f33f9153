"""How numbers and names are put into words, the same way everywhere."""

import math
from collections.abc import Iterable

MISSING = "–"

_PROBLEM_TITLES = {
    "jssp": "Job shop",
    "rcpsp": "RCPSP",
    "flexible": "Flexible shop",
    "openshop": "Open shop",
    "multimode": "Multi-mode RCPSP",
    "timelags": "RCPSP with time lags",
    "weighted": "Jobs with costs",
    "model": "Models",
    "scenario": "Scenario",
    "function": "Function",
}
# From so many seconds on: the unit's length, and its name.
_TIME_UNITS = {172_800: (86_400.0, "days"), 7200: (3600.0, "h"), 120: (60.0, "min"), 0.1: (1.0, "s")}


def problem_title(problem: str) -> str:
    return _PROBLEM_TITLES.get(problem, problem)


def times(ratio: float) -> str:
    return f"{ratio:.2f}×" if math.isfinite(ratio) else MISSING


def interval(low: float, high: float) -> str:
    return f"{times(low)} to {times(high)}" if math.isfinite(low + high) else MISSING


def p_value(p: float) -> str:
    if math.isnan(p):
        return MISSING
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def whole(number: float) -> str:
    return f"{number:,.0f}" if math.isfinite(number) else MISSING


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(words: Iterable[str]) -> str:
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last


def time_unit(seconds: float) -> tuple[float, str]:
    """The unit to give `seconds` in, as its length in seconds and its name."""
    return next((unit for least, unit in _TIME_UNITS.items() if seconds >= least), (0.001, "ms"))


def duration(seconds: float) -> str:
    if not math.isfinite(seconds):
        return MISSING
    length, name = time_unit(seconds or 2)
    amount = seconds / length
    return f"{amount:,.0f} {name}" if amount >= 10 else f"{amount:.2g} {name}"


def setting(value: object) -> str:
    """A parameter's value, short enough for a label. Commands and CSV files keep every digit."""
    if value is None:
        return "unused"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.4g}" if isinstance(value, float) else str(value)
