"""A PyJobShop model of an instance. All times count ticks."""

import numpy as np
import pyjobshop as pjs
from pyjobshop.ProblemData import Resource

from instances.breaks import breaks_of
from instances.limits import NO_DEADLINE
from instances.model import Instance
from instances.objectives import NEED_DUE_DATES
from instances.pyjobshop.records import OBJECTIVE_WEIGHTS


def problem_data(instance: Instance, latest_end: int | None = None, *, minimise: bool = True) -> pjs.ProblemData:
    """Every task ends by `latest_end`, if that is given. Without `minimise`, any schedule will do.

    Tasks keep their numbers. A mode's name is its number among its task's own, because the modes that exceed a capacity
    are left out.
    """
    latest = pjs.MAX_VALUE if latest_end is None else latest_end
    windows = [(release, min(deadline, latest)) for release, deadline in instance.windows.tolist()]
    (resources, calendars), constraints = _resources(instance), _constraints(instance)
    modes = _modes(instance, calendars)
    # PyJobShop refuses a task with no possible mode, so it gets a free one that must start after its own start.
    stuck = set(range(instance.tasks)) - {mode.task for mode in modes if _fits(mode, *windows[mode.task])}
    modes = [mode for mode in modes if mode.task not in stuck] + [pjs.Mode(task, [], 0) for task in sorted(stuck)]
    constraints.start_before_start += [pjs.StartBeforeStart(task, task, 1) for task in sorted(stuck)]
    tasks = [
        pjs.Task(latest_end=0) if task in stuck else pjs.Task(earliest_start=release, latest_end=deadline)
        for task, (release, deadline) in enumerate(windows)
    ]
    for task in [] if instance.pauses is None else np.flatnonzero(instance.pauses):
        tasks[task].allow_breaks = True
    weights = {key: int(minimise) for key, objective in OBJECTIVE_WEIGHTS.items() if objective == instance.objective}
    return pjs.ProblemData(_jobs(instance, tasks), resources, tasks, modes, constraints, pjs.Objective(**weights))


def _fits(mode: pjs.Mode, release: int, deadline: int) -> bool:
    return release + mode.duration <= deadline


def _jobs(instance: Instance, tasks: list[pjs.Task]) -> list[pjs.Job]:
    """Those that have a cost. The makespan needs none, and they would only slow a solver down."""
    if instance.objective == "makespan":
        return []
    jobs: dict[int, pjs.Job] = {}
    numbers: dict[int, int] = {}
    weights, releases = instance.job_weights.tolist(), instance.flow_starts.tolist()
    for task, job in enumerate(instance.task_jobs.tolist()):
        due = NO_DEADLINE if instance.due_dates is None else int(instance.due_dates[job])
        if due == NO_DEADLINE and instance.objective in NEED_DUE_DATES:
            continue
        if job not in jobs:
            jobs[job] = pjs.Job(weights[job], releases[job], due_date=None if due == NO_DEADLINE else due)
        jobs[job].add_task(task)
        tasks[task].job = numbers.setdefault(job, len(numbers))
    return list(jobs.values())


def _resources(instance: Instance) -> tuple[list[Resource], dict[int, int]]:
    """A consumable's breaks go to a further resource, since they would also bind the modes of duration 0."""
    resources, twins, calendars = [], list[Resource](), {}
    kinds = zip(instance.capacities.tolist(), instance.is_renewable, instance.is_machine, strict=True)
    for resource, (capacity, is_renewable, is_machine) in enumerate(kinds):
        breaks = [] if instance.breaks is None else breaks_of(instance.breaks, [resource])
        if is_renewable:
            resources.append(pjs.Machine(breaks) if is_machine else pjs.Renewable(capacity, breaks))
            continue
        resources.append(pjs.Consumable(capacity))
        if breaks:
            calendars[resource] = instance.resources + len(twins)
            twins.append(pjs.Renewable(0, breaks))
    return resources + twins, calendars


def _modes(instance: Instance, calendars: dict[int, int]) -> list[pjs.Mode]:
    """A mode of duration 0 uses only consumables, though PyJobShop would keep it out of a machine's other tasks."""
    modes, firsts, is_machine = [], instance.first_modes.tolist(), instance.is_machine
    takes_time = instance.durations[instance.usage[:, 0]] > 0
    usage = instance.usage[takes_time | ~instance.is_renewable[instance.usage[:, 1]]]
    rows = np.split(usage[:, 1:], np.searchsorted(usage[:, 0], np.arange(1, instance.modes)))
    for task in range(instance.tasks):
        for own, mode in enumerate(range(firsts[task], firsts[task + 1])):
            (resources, demands), duration = rows[mode].T, int(instance.durations[mode])
            if (demands <= instance.capacities[resources]).all():
                twins = [calendars[resource] for resource in resources.tolist() if duration and resource in calendars]
                amounts = np.where(is_machine[resources], 0, demands).tolist()  # a machine has no capacity there
                modes.append(
                    pjs.Mode(task, resources.tolist() + twins, duration, amounts + [0] * len(twins), name=str(own))
                )
    return modes


def _constraints(instance: Instance) -> pjs.Constraints:
    found = pjs.Constraints(end_before_start=[pjs.EndBeforeStart(*pair) for pair in instance.precedences.tolist()])
    kinds = {
        (0, 0): (found.start_before_start, pjs.StartBeforeStart),
        (0, 1): (found.start_before_end, pjs.StartBeforeEnd),
        (1, 0): (found.end_before_start, pjs.EndBeforeStart),
        (1, 1): (found.end_before_end, pjs.EndBeforeEnd),
    }
    for before, after, from_end, to_end, lag in [] if instance.links is None else instance.links.tolist():
        listed, kind = kinds[from_end, to_end]
        listed.append(kind(before, after, lag))
    members: dict[tuple[int, int], set[int]] = {}  # the tasks of a family that may run on a machine
    task_of = instance.mode_owners.tolist()
    for mode, resource, _ in instance.usage.tolist():
        task = task_of[mode]
        family = task if instance.families is None else int(instance.families[task])
        members.setdefault((resource, family), set()).add(task)
    found.setup_times += [
        pjs.SetupTime(machine, first, second, duration)
        for machine, earlier, later, duration in ([] if instance.setups is None else instance.setups.tolist())
        for first in members.get((machine, earlier), ())
        for second in members.get((machine, later), ())
        if first != second
    ]
    return found
