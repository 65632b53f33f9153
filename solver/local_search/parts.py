"""A small general model that asks for part of a schedule again."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.general.costs import JobCosts
from solver.general.model import GeneralModel, Schedule, cost_of_ends, ends_of
from solver.model import Flags, Ints, inverse, totals


class Part(NamedTuple):
    model: GeneralModel
    tasks: Ints  # the whole model's number for each of its own
    modes: Ints
    offset: int  # its time 0

    def cost_of(self, ends: Ints) -> int:
        """If the whole model's tasks end so."""
        return cost_of_ends(self.model, ends[self.tasks] - self.offset)

    def within(self, whole: Schedule, own: Schedule) -> Schedule:
        starts, modes = whole.starts.copy(), whole.modes.copy()
        starts[self.tasks], modes[self.tasks] = own.starts + self.offset, self.modes[own.modes]
        return Schedule(starts, modes)


def kept_orders(model: GeneralModel, schedule: Schedule, is_kept: Flags) -> Ints:
    """Rows of (before, after): kept tasks that follow each other on a resource, with no third one between them."""
    mode, resource, _ = model.usage[(model.is_renewable & model.is_scarce)[model.usage[:, 1]]].T
    task = model.mode_tasks[mode]
    is_used = is_kept[task] & (schedule.modes[task] == mode)
    # The resources take turns on one axis of time.
    task, origins = task[is_used], resource[is_used] * (model.makespan(schedule) + 1)
    order = np.argsort(ends := origins + ends_of(model, *schedule)[task], kind="stable")
    task, origins, ends = task[order], origins[order], ends[order]
    starts = origins + schedule.starts[task]
    highs = np.searchsorted(ends, starts, side="right")
    latest_starts = np.concatenate([[0], np.maximum.accumulate(starts)])[highs]
    counts = highs - np.searchsorted(ends, np.maximum(latest_starts, origins), side="right")
    return np.column_stack(
        [task[(highs - counts.cumsum()).repeat(counts) + np.arange(counts.sum())], task.repeat(counts)]
    )


def _windows(model: GeneralModel, frame: Schedule, is_loose: Flags, bound: int) -> tuple[Ints, Ints, Flags]:
    """Each task's release date and deadline, and whether it could meet a loose task on a resource."""
    starts, ends = frame.starts, ends_of(model, *frame)
    room, gap = int(model.shortest.mean()), int(model.setups[:, 3].max(initial=0))
    low, high = (
        (0, bound) if is_loose.all() else (starts[is_loose].min() - room, min(ends[is_loose].max() + room, bound))
    )
    deadlines = high if model.deadlines is None else np.minimum(model.deadlines, high)
    is_near = is_loose | ((ends + gap > low) & (starts - gap < high))
    return np.where(is_loose, np.maximum(model.releases, low), starts), np.where(is_loose, deadlines, ends), is_near


def _costs_within(costs: JobCosts, tasks: Ints, is_loose: Flags, ends: Ints) -> JobCosts:
    """Only the jobs that end with a loose task count."""
    jobs, own = np.unique(costs.jobs[tasks], return_inverse=True)
    is_open = costs.job_ends(ends * is_loose) > costs.job_ends(ends * ~is_loose)
    return replace(costs, jobs=own, dates=costs.dates[jobs], weights=(costs.weights * is_open)[jobs])


def _breaks_within(model: GeneralModel, is_needed: Flags, low: int, high: int) -> Ints:
    resource, start, end = model.breaks.T
    rows = np.column_stack([(is_needed.cumsum() - 1)[resource], start.clip(min=low) - low, end - low])
    return rows[is_needed[resource] & (end > low) & (start < high)]


def part_of(model: GeneralModel, now: Schedule, frame: Schedule, is_loose: Flags, is_free: Flags, bound: int) -> Part:
    """*Free* tasks may do anything. The other *loose* ones keep the modes and the orders that they have `now`.

    The rest stand where `frame` has them, and are in the part only if near a loose task or linked to one. `bound` is
    the latest end.
    """
    releases, deadlines, is_near = _windows(model, frame, is_loose, bound)
    precedences, links = (rows[is_loose[rows[:, :2]].any(axis=1)] for rows in (model.precedences, model.links))
    is_inside = is_near.copy()
    is_inside[precedences] = is_inside[links[:, :2]] = True
    is_chosen = now.modes[model.mode_tasks] == np.arange(model.modes)
    is_offered = is_inside[model.mode_tasks] & (is_chosen | is_free[model.mode_tasks])
    tasks, task_numbers, mode_numbers = np.flatnonzero(is_inside), is_inside.cumsum() - 1, is_offered.cumsum() - 1

    matters = model.is_scarce | (np.bincount(model.breaks[:, 0], minlength=model.resources) > 0)
    mode, resource, demand = model.usage[matters[model.usage[:, 1]]].T
    user, is_renewable = model.mode_tasks[mode], model.is_renewable[resource]
    spent = totals(resource, demand * (is_chosen[mode] & ~is_free[user] & ~is_renewable), model.resources)
    counts = is_offered[mode] & np.where(is_renewable, is_near[user], is_free[user])
    is_needed = np.bincount(resource[counts], minlength=model.resources) > 0
    resource_numbers = is_needed.cumsum() - 1
    is_family = np.bincount(model.families[is_near], minlength=model.families.max() + 1) > 0
    setups = model.setups[is_needed[model.setups[:, 0]] & is_family[model.setups[:, 1]] & is_family[model.setups[:, 2]]]

    precedences = np.concatenate([precedences, kept_orders(model, now, is_loose & ~is_free)])
    offset = max(int(releases[tasks].min()), 0)
    horizon = max(min(int(deadlines[tasks].max()), bound) - offset, 0)
    costs = model.costs and _costs_within(model.costs, tasks, is_loose, ends_of(model, *frame))
    # A task that is only linked has no resources here, and so no breaks to pause over.
    durations = np.where(is_near[model.mode_tasks], model.durations, (deadlines - releases)[model.mode_tasks])
    part = GeneralModel(
        mode_tasks=task_numbers[model.mode_tasks[is_offered]],
        durations=durations[is_offered],
        precedences=np.column_stack(np.divmod(np.unique(task_numbers[precedences] @ (len(tasks), 1)), len(tasks))),
        order=np.lexsort((inverse(model.order)[tasks], now.starts[tasks])),
        links=np.column_stack([task_numbers[links[:, :2]], links[:, 2:]]),
        capacities=(model.capacities - spent)[is_needed],
        is_renewable=model.is_renewable[is_needed],
        usage=np.column_stack([mode_numbers[mode], resource_numbers[resource], demand])[counts],
        families=model.families[tasks],
        setups=np.column_stack([resource_numbers[setups[:, 0]], setups[:, 1:]]),
        releases=(releases[tasks] - offset).clip(min=0),
        deadlines=(deadlines[tasks] - offset).clip(min=0),
        horizon=horizon,
        breaks=_breaks_within(model, is_needed, offset, offset + horizon),
        pauses=None if model.pauses is None else model.pauses[tasks],
        costs=costs and replace(costs, dates=costs.dates - offset),
    )
    return Part(part, tasks, np.flatnonzero(is_offered), offset)
