"""Turns the search's answers, which count ticks, into the user's unit of time."""

from dataclasses import replace
from typing import Any

from instances import Instance
from instances.labels import Labels
from solver.result import Progress, Result


def result_in_own_unit(result: Result, instance: Instance) -> Result:
    labels = instance.labels
    result = replace(result, **_converted(result, instance.cost_labels, "cost", "lower_bound"))
    if not labels.decimals:
        return result
    starts = None if result.starts is None else list(map(labels.from_ticks, result.starts))
    return replace(result, starts=starts, **_converted(result, labels, "makespan"))


def progress_in_own_unit(progress: Progress, instance: Instance) -> Progress:
    costs = _converted(progress, instance.cost_labels, "cost", "lower_bound", "proving")
    return replace(progress, **costs, **_converted(progress, instance.labels, "makespan"))


def _converted(answer: Result | Progress, labels: Labels, *names: str) -> dict[str, Any]:
    return {name: labels.from_ticks(ticks) for name in names if (ticks := getattr(answer, name)) is not None}
