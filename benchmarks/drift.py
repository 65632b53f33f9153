"""Takes the machine's drifting speed out of a series of timings."""

from collections.abc import Callable, Iterable
from itertools import pairwise
from statistics import median
from typing import TypeVar

from instances import load
from solver import solve

Item = TypeVar("Item")

YARDSTICK_WORK = 15_000_000


def with_drift(measurements: Iterable[Callable[[], Item]]) -> list[tuple[Item, float]]:
    """Each result, and how many times longer than usual one fixed run took just before and after it."""
    instance = load("ta21")

    def yardstick() -> float:
        return solve(instance, 1600, work_limit=YARDSTICK_WORK).seconds

    yardstick()
    results, marks = [], [yardstick()]
    for measure in measurements:
        results.append(measure())
        marks.append(yardstick())
    usual = median(marks)
    return [(result, sum(around) / 2 / usual) for result, around in zip(results, pairwise(marks), strict=True)]
