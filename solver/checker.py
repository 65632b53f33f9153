"""Checks a schedule against its instance. It shares no code with the search, so that one fault cannot fool both."""

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances import Instance
from instances.labels import Time

Ints = NDArray[np.int64]

LATEST_START = 2**62  # leaves room for any duration in 64 bits
MOST_TASKS_NAMED = 6


class InvalidScheduleError(ValueError):
    """The message names the rule and the tasks that break it, numbered from 0 in the instance's order."""


class ResourceUse(NamedTuple):
    """Step functions end to end: `resources[i]` is used at `levels[i]` from `times[i]` until its next step."""

    resources: Ints
    times: Ints
    levels: Ints


def check_schedule(instance: Instance, starts: Sequence[Time] | NDArray[Any], bound: Time | None = None) -> Time:
    """Return the makespan, or raise `InvalidScheduleError`. Times are in the instance's own unit.

    A task of duration 0 uses no resource, but it obeys precedences and its start counts towards the makespan.
    """
    latest = instance.labels.to_ticks(bound) if is_time(bound) else bound
    return instance.labels.from_ticks(check_ticks(instance, starts_in_ticks(instance, starts), latest))


def check_ticks(instance: Instance, starts: Sequence[int] | Ints, bound: int | None = None) -> int:
    """The same, where the arguments and the makespan count ticks."""
    begins, text = _whole_starts(instance, starts), instance.labels.text
    ends = begins + instance.durations
    _check_windows(instance, begins, ends)
    _check_precedences(instance, begins, ends)
    _check_resources(instance, begins, ends)
    makespan = int(ends.max(initial=0))
    if bound is not None and makespan > bound:
        raise InvalidScheduleError(f"task {ends.argmax()} ends at {text(makespan)}, after the bound {text(bound)}")
    return makespan


def is_time(value: object) -> bool:
    is_number = isinstance(value, int | float | Decimal | np.integer | np.floating) and not isinstance(value, bool)
    return is_number and value == value and 0 <= value < math.inf  # type: ignore[operator]


def starts_in_ticks(instance: Instance, starts: Sequence[Time] | NDArray[Any]) -> Ints:
    labels = instance.labels
    if not labels.decimals or not isinstance(starts, Sequence | np.ndarray):
        return _whole_starts(instance, starts)
    for task, start in enumerate(starts):
        if not is_time(start) or (ticks := labels.exact_ticks(start)) > LATEST_START or ticks % 1:
            raise InvalidScheduleError(f"task {task} starts at {start!r}, not a multiple of {labels.text(1)} from 0")
    return _whole_starts(instance, list(map(labels.to_ticks, starts)))


def resource_use(instance: Instance, starts: Ints) -> ResourceUse:
    task, resource, demand = instance.usage[instance.durations[instance.usage[:, 0]] > 0].T
    resources = np.concatenate([resource, resource])
    times = np.concatenate([starts[task], starts[task] + instance.durations[task]])
    order = np.lexsort((times, resources))
    resources, times = resources[order], times[order]
    levels = np.concatenate([demand, -demand])[order].cumsum()  # each resource returns to 0 before the next begins
    settled = (np.diff(resources, append=-1) != 0) | (np.diff(times, append=-1) != 0)
    return ResourceUse(resources[settled], times[settled], levels[settled])


def _whole_starts(instance: Instance, starts: Sequence[int] | Ints) -> Ints:
    if not isinstance(starts, Sequence | np.ndarray):
        raise InvalidScheduleError(f"a schedule is a list of start times, not {type(starts).__name__}")
    if len(starts) != instance.tasks:
        raise InvalidScheduleError(f"there are {len(starts)} start times for {instance.tasks} tasks")
    for task, start in enumerate(starts.tolist() if isinstance(starts, np.ndarray) else starts):
        if not isinstance(start, int | np.integer) or isinstance(start, bool) or not 0 <= start <= LATEST_START:
            raise InvalidScheduleError(f"task {task} starts at {start!r}, not a whole number from 0 to 2**62")
    return np.array(starts, dtype=np.int64)


def _check_windows(instance: Instance, starts: Ints, ends: Ints) -> None:
    text = instance.labels.text
    if instance.releases is not None:
        for task in np.flatnonzero(starts < instance.releases)[:1]:
            raise InvalidScheduleError(
                f"task {task} starts at {text(starts[task])}, before its release at {text(instance.releases[task])}"
            )
    if instance.deadlines is not None:
        for task in np.flatnonzero(ends > instance.deadlines)[:1]:
            raise InvalidScheduleError(
                f"task {task} ends at {text(ends[task])}, after its deadline of {text(instance.deadlines[task])}"
            )


def _check_precedences(instance: Instance, starts: Ints, ends: Ints) -> None:
    broken = instance.precedences[ends[instance.precedences[:, 0]] > starts[instance.precedences[:, 1]]]
    if len(broken):
        before, after = broken[0]
        start, end = instance.labels.text(starts[after]), instance.labels.text(ends[before])
        raise InvalidScheduleError(
            f"task {after} starts at {start}, before its predecessor, task {before}, ends at {end}"
        )


def _check_resources(instance: Instance, starts: Ints, ends: Ints) -> None:
    use = resource_use(instance, starts)
    overloads = np.flatnonzero(use.levels > instance.capacities[use.resources])
    if not len(overloads):
        return
    resource, time, level = (column[overloads[0]] for column in use)
    users = instance.usage[instance.usage[:, 1] == resource, 0]
    running = _name_tasks(users[(starts[users] <= time) & (time < ends[users])])
    when = instance.labels.text(time)
    if instance.problem == "jssp":
        raise InvalidScheduleError(f"machine {resource} runs {running} together at time {when}")
    capacity = instance.capacities[resource]
    raise InvalidScheduleError(
        f"resource {resource} has capacity {capacity}, but at time {when} the demand of {running} is {level}"
    )


def _name_tasks(tasks: Ints) -> str:
    names = [str(task) for task in tasks[:MOST_TASKS_NAMED]]
    if len(tasks) > MOST_TASKS_NAMED:
        names.append(f"{len(tasks) - MOST_TASKS_NAMED} more")
    return f"task {names[0]}" if len(names) == 1 else f"tasks {', '.join(names[:-1])} and {names[-1]}"
