"""Checks a schedule against its instance. It shares no code with the search, so that one fault cannot fool both."""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cache, partial
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances import Instance
from instances.breaks import Spans, breaks_met, breaks_of
from instances.labels import Time
from instances.limits import NO_DEADLINE
from instances.objectives import NOUNS

Ints = NDArray[np.int64]
Modes = Sequence[int] | Ints | None

LATEST_START = 2**62  # leaves room for any duration in 64 bits
MOST_TASKS_NAMED = 6


class InvalidScheduleError(ValueError):
    """The message names the rule and the tasks that break it, numbered from 0 in the instance's order."""


class Plan(NamedTuple):
    """A schedule in ticks, with what follows from its modes."""

    starts: Ints
    ends: Ints
    modes: Ints  # [task], from 0 among its own
    usage: Ints  # rows of (task, resource, demand), sorted
    pauses: Ints  # rows of (task, start, end) for each break that it meets, sorted


class ResourceUse(NamedTuple):
    """Step functions end to end: `resources[i]` is used at `levels[i]` from `times[i]` until its next step."""

    resources: Ints
    times: Ints
    levels: Ints


def check_schedule(
    instance: Instance, starts: Sequence[Time] | NDArray[Any], bound: Time | None = None, *, modes: Modes = None
) -> Time:
    """Return the cost, which by default is the makespan, or raise `InvalidScheduleError`.

    Times are in the instance's own unit. `modes[t]` counts from 0 among the modes of task t. It is needed where some
    task has several. A task of duration 0 uses no renewable resource, and so takes no part in set-ups or breaks. It
    does use consumables, it obeys precedences and links, and its start counts towards the makespan.
    """
    labels = instance.cost_labels
    most = labels.to_ticks(bound) if is_time(bound) else bound
    return labels.from_ticks(check_ticks(instance, starts_in_ticks(instance, starts), most, modes=modes))


def check_ticks(
    instance: Instance, starts: Sequence[int] | Ints, bound: int | None = None, *, modes: Modes = None
) -> int:
    """The same, where the arguments and the cost count ticks."""
    plan, text = plan_of(instance, starts, modes), instance.cost_labels.text
    _check_breaks(instance, plan)
    _check_windows(instance, plan.starts, plan.ends)
    _check_precedences(instance, plan.starts, plan.ends)
    _check_links(instance, plan)
    _check_consumables(instance, plan)
    _check_resources(instance, plan)
    _check_setups(instance, plan)
    cost = cost_of(instance, plan.ends)
    if bound is None or cost <= bound:
        return cost
    if instance.objective == "makespan":
        raise InvalidScheduleError(f"task {plan.ends.argmax()} ends at {text(cost)}, after the bound {text(bound)}")
    raise InvalidScheduleError(f"the {NOUNS[instance.objective]} is {text(cost)}, above the bound {text(bound)}")


def job_ends(instance: Instance, ends: Ints) -> Ints:
    """[job], from the tasks' ends."""
    np.maximum.at(last := np.zeros(instance.job_count, np.int64), instance.task_jobs, ends)
    return last


def cost_of(instance: Instance, ends: Ints) -> int:
    """By the instance's objective, in ticks."""
    if instance.objective == "makespan":
        return int(ends.max(initial=0))
    dates = instance.flow_starts if instance.objective == "total_flow_time" else instance.due_dates
    assert dates is not None
    # A job with no due date is never late, and one with no task never ends.
    counts = (dates != NO_DEADLINE) & np.isin(np.arange(instance.job_count), instance.task_jobs)
    delays = np.maximum(job_ends(instance, ends) - dates, 0)[counts]
    amounts = delays > 0 if instance.objective == "late_jobs" else delays
    costs = [
        weight * amount for weight, amount in zip(instance.job_weights[counts].tolist(), amounts.tolist(), strict=True)
    ]
    return max(costs, default=0) if instance.objective == "max_tardiness" else sum(costs)


def plan_of(instance: Instance, starts: Sequence[int] | Ints, modes: Modes = None) -> Plan:
    begins, own = _whole_starts(instance, starts), _whole_modes(instance, modes)
    chosen = instance.first_modes[:-1] + own
    task_of = np.full(instance.modes, -1)
    task_of[chosen] = np.arange(instance.tasks)
    usage = instance.usage[task_of[instance.usage[:, 0]] >= 0]
    usage[:, 0] = task_of[usage[:, 0]]
    ends, pauses = begins + instance.durations[chosen], _pauses(instance, begins, instance.durations[chosen], usage)
    np.add.at(ends, pauses[:, 0], pauses[:, 2] - np.maximum(pauses[:, 1], begins[pauses[:, 0]]))
    return Plan(begins, ends, own, usage, pauses)


def _pauses(instance: Instance, starts: Ints, durations: Ints, usage: Ints) -> Ints:
    """A task stops whenever any resource of its mode does."""
    rows = []
    if instance.breaks is not None:
        spans_of: Callable[[tuple[int, ...]], Spans] = cache(partial(breaks_of, np.asfortranarray(instance.breaks)))
        for task, own in groupby(usage.tolist(), key=itemgetter(0)):
            spans = spans_of(tuple(resource for _, resource, _ in own))
            rows += [(task, *span) for span in breaks_met(spans, int(starts[task]), int(durations[task]))]
    return np.array(rows, np.int64).reshape(-1, 3)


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


def held(instance: Instance, plan: Plan) -> Ints:
    """The rows of the plan's usage in which a task holds a renewable resource for some time."""
    task, resource, _ = plan.usage.T
    return plan.usage[(plan.ends[task] > plan.starts[task]) & instance.is_renewable[resource]]


def needed_setups(instance: Instance, plan: Plan) -> Ints:
    """Rows of (machine, task, the next task there, time > 0)."""
    if instance.setups is None:
        return np.zeros((0, 4), np.int64)
    task, machine, _ = held(instance, plan).T
    order = np.lexsort((plan.starts[task], machine))
    task, machine = task[order], machine[order]
    pairs = np.column_stack([machine[1:], task[:-1], task[1:]])[machine[1:] == machine[:-1]]
    families = np.arange(instance.tasks) if instance.families is None else instance.families
    shape = (instance.resources, int(families.max()) + 1, int(families.max()) + 1)
    given = np.ravel_multi_index(tuple(instance.setups[:, :3].T), shape)
    wanted = np.ravel_multi_index((pairs[:, 0], families[pairs[:, 1]], families[pairs[:, 2]]), shape)
    places = np.searchsorted(given, wanted).clip(max=len(given) - 1)
    return np.column_stack([pairs, instance.setups[places, 3]])[given[places] == wanted]


def resource_use(instance: Instance, plan: Plan) -> ResourceUse:
    task, resource, demand = held(instance, plan).T
    resources = np.concatenate([resource, resource])
    times = np.concatenate([plan.starts[task], plan.ends[task]])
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


def _whole_modes(instance: Instance, modes: Modes) -> Ints:
    counts = np.diff(instance.first_modes)
    if modes is None:
        for task in np.flatnonzero(counts > 1)[:1]:
            raise InvalidScheduleError(f"task {task} has {counts[task]} modes, so the schedule needs its `modes` too")
        return np.zeros(instance.tasks, np.int64)
    if not isinstance(modes, Sequence | np.ndarray):
        raise InvalidScheduleError(f"the modes are a list with a number for each task, not {type(modes).__name__}")
    if len(modes) != instance.tasks:
        raise InvalidScheduleError(f"there are {len(modes)} modes for {instance.tasks} tasks")
    given = modes.tolist() if isinstance(modes, np.ndarray) else modes
    for task, (mode, count) in enumerate(zip(given, counts.tolist(), strict=True)):
        if not isinstance(mode, int | np.integer) or isinstance(mode, bool) or not 0 <= mode < count:
            raise InvalidScheduleError(f"task {task} runs in mode {mode!r}, not a whole number from 0 to {count - 1}")
    return np.array(modes, dtype=np.int64)


def _check_breaks(instance: Instance, plan: Plan) -> None:
    text, tasks = instance.labels.text, plan.pauses[:, 0]
    for task, start, end in plan.pauses[plan.pauses[:, 1] <= plan.starts[tasks]][:1]:
        raise InvalidScheduleError(
            f"task {task} starts at {text(plan.starts[task])}, during a break from {text(start)} to {text(end)}"
        )
    for task, start, end in (plan.pauses if instance.pauses is None else plan.pauses[instance.pauses[tasks] == 0])[:1]:
        raise InvalidScheduleError(
            f"task {task} starts at {text(plan.starts[task])} and cannot pause, but it meets a break from"
            f" {text(start)} to {text(end)}"
        )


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


def _check_links(instance: Instance, plan: Plan) -> None:
    if instance.links is None:
        return
    moments, text, nouns = np.stack([plan.starts, plan.ends]), instance.labels.text, ("start", "end")
    before, after, from_end, to_end, lag = instance.links.T
    for link in np.flatnonzero(moments[from_end, before] + lag > moments[to_end, after])[:1]:
        first, second = (
            f"the {nouns[end[link]]} of task {task[link]}, at {text(moments[end[link], task[link]])}"
            for task, end in ((before, from_end), (after, to_end))
        )
        if lag[link] < 0:
            raise InvalidScheduleError(f"{first}, must be at most {text(-lag[link])} after {second}")
        raise InvalidScheduleError(f"{second}, must be at least {text(lag[link])} after {first}")


def _check_consumables(instance: Instance, plan: Plan) -> None:
    np.add.at(used := np.zeros(instance.resources, np.int64), plan.usage[:, 1], plan.usage[:, 2])
    for resource in np.flatnonzero((used > instance.capacities) & ~instance.is_renewable)[:1]:
        users = _name_tasks(plan.usage[plan.usage[:, 1] == resource, 0])
        raise InvalidScheduleError(
            f"there is {instance.capacities[resource]} of consumable {resource}, but the demand of {users} is"
            f" {used[resource]}"
        )


def _check_setups(instance: Instance, plan: Plan) -> None:
    setups, text = needed_setups(instance, plan), instance.labels.text
    for machine, earlier, later, time in setups[plan.ends[setups[:, 1]] + setups[:, 3] > plan.starts[setups[:, 2]]][:1]:
        raise InvalidScheduleError(
            f"task {later} starts at {text(plan.starts[later])}, but machine {machine} needs a set-up of {text(time)}"
            f" after task {earlier}, which ends at {text(plan.ends[earlier])}"
        )


def _check_resources(instance: Instance, plan: Plan) -> None:
    use = resource_use(instance, plan)
    overloads = np.flatnonzero(use.levels > instance.capacities[use.resources])
    if not len(overloads):
        return
    resource, time, level = (column[overloads[0]] for column in use)
    users = plan.usage[plan.usage[:, 1] == resource, 0]
    together = users[(plan.starts[users] <= time) & (time < plan.ends[users])]
    running, when = _name_tasks(together), instance.labels.text(time)
    capacity = instance.capacities[resource]
    if instance.problem in ("jssp", "flexible") and capacity == 1 and len(together) > 1:
        raise InvalidScheduleError(f"machine {resource} runs {running} together at time {when}")
    raise InvalidScheduleError(
        f"resource {resource} has capacity {capacity}, but at time {when} the demand of {running} is {level}"
    )


def _name_tasks(tasks: Ints) -> str:
    names = [str(task) for task in tasks[:MOST_TASKS_NAMED]]
    if len(tasks) > MOST_TASKS_NAMED:
        names.append(f"{len(tasks) - MOST_TASKS_NAMED} more")
    return f"task {names[0]}" if len(names) == 1 else f"tasks {', '.join(names[:-1])} and {names[-1]}"
