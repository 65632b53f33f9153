"""The rules for breaks and costs, stated naively, one tick at a time. Each yields what it could still conclude."""

from copy import copy
from fractions import Fraction

import numpy as np

from tests.solver.general import naive


def idle_ticks(model, resources):
    return {tick for own, start, end in model.breaks.tolist() if own in resources for tick in range(start, end)}


def _idle_for(model, mode):
    return idle_ticks(model, model.usage[model.usage[:, 0] == mode, 1].tolist()) if model.durations[mode] else set()


def runs(model, mode, first, last):
    """The end for each start at which the mode may run between these times."""
    idle, duration, found = _idle_for(model, mode), model.durations[mode], {}
    may_pause = model.pauses is not None and model.pauses[model.mode_tasks[mode]]
    for start in set(range(first, last + 1)) - idle:
        end, worked = start, 0
        while worked < duration:
            end, worked = end + 1, worked + (end not in idle)
        if end <= last and (may_pause or end == start + duration):
            found[start] = end
    return found


def _runs_by_task(node):
    tasks = {}
    for mode, own in node.windows().items():
        tasks.setdefault(own.task, {})[mode] = sorted(runs(node.model, mode, own.est, own.lct).items())
    return tasks


def calendars(node):
    for mode, own in node.windows().items():
        found = runs(node.model, mode, own.est, own.lct)
        if own.est not in found or own.lct not in found.values():
            yield mode


def links(node):
    tasks = _runs_by_task(node)
    for before, after, from_end, to_end, lag in node.model.all_links.tolist():
        earliest = min(own[0][from_end] for own in tasks[before].values()) + lag
        latest = max(own[-1][to_end] for own in tasks[after].values()) - lag
        yield from (mode for mode, own in tasks[after].items() if own[0][to_end] < earliest)
        yield from (mode for mode, own in tasks[before].items() if own[-1][from_end] > latest)


def holds(node):
    """A present mode is longer by the breaks that all its runs cover."""
    windows = node.windows()
    for mode, own in windows.items():
        found = runs(node.model, mode, own.est, own.lct)
        covered = _idle_for(node.model, mode) & set(range(max(found), min(found.values())))
        windows[mode] = own._replace(duration=own.duration + len(covered) * own.is_present)
    longer = copy(node)
    longer.windows = lambda: windows
    yield from naive.machines(longer)
    yield from naive.timetable(longer)


def clocks(node):
    model, windows = node.model, node.windows()
    for machine in np.flatnonzero(model.is_machine).tolist():
        if idle := idle_ticks(model, [machine]):
            clock = np.cumsum([0, *(tick not in idle for tick in range(node.horizon))]).tolist()
            modes = windows.keys() & set(model.usage[model.usage[:, 1] == machine, 0].tolist())
            own = {
                mode: windows[mode]._replace(est=clock[windows[mode].est], lct=clock[windows[mode].lct])
                for mode in modes
            }
            yield from naive.disjunctive(own)
            yield from naive.disjunctive(naive.mirrored(own, node.horizon))


def cost(costs, task_ends):
    """For each row of ends."""
    task_ends, own = np.asarray(task_ends), []
    for job in set(costs.jobs.tolist()):
        delays = (task_ends[..., costs.jobs == job].max(axis=-1) - costs.dates[job]).clip(min=0)
        own.append(costs.weights[job] * (delays > 0 if costs.objective == "late_jobs" else delays))
    return np.max(own, axis=0) if costs.objective == "max_tardiness" else np.sum(own, axis=0)


def budget(node):
    """Each task can end at its latest while all the others end at their earliest."""
    if node.model.costs:
        tasks = [own.values() for _, own in sorted(_runs_by_task(node).items())]
        earliest = [min(found[0][1] for found in own) for own in tasks]
        for task, own in enumerate(tasks):
            ends = [*earliest[:task], max(found[-1][1] for found in own), *earliest[task + 1 :]]
            if cost(node.model.costs, ends) > node.bound:
                yield task


def weight_left(visits, moment, due_by):
    """On one machine, with visits of (weight, duration, arrival, due), of those that are due by some time."""
    left = {number: duration for number, (_, duration, _, due) in enumerate(visits) if due <= due_by}
    density = [Fraction(weight, duration) for weight, duration, _, _ in visits]
    for tick in range(moment):
        if waiting := [number for number in left if left[number] and visits[number][2] <= tick]:
            left[max(waiting, key=density.__getitem__)] -= 1
    return sum(density[number] * amount for number, amount in left.items())


RULES = calendars, links, holds, clocks, budget, naive.loads, naive.changeovers
