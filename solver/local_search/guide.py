"""Judges a schedule by when its jobs end. The *guide* is a smoother cost, which also rewards steps towards a lower one.

Tasks with one deadline count as a further job, which pays a fine for being late.
"""

from enum import IntEnum
from typing import Any

import numpy as np

from solver.general.model import GeneralModel, kept_with_model, worst_cost
from solver.model import ENDLESS, Ints, group_starts
from solver.native.jit import inline, kernel
from solver.native.records import Fixed, Int64s, Record
from solver.schedules.tables import costs_by_job

NEAR_MISS = 3.0  # mean durations: a job that is late by this much pays half as much again as one that is just late
SHARE_OF_OTHERS = 0.25  # how much the jobs that come near the largest cost count beside it


class Kind(IntEnum):
    SUM = 0
    COUNT = 1
    LARGEST = 2


class Guide(Record):
    kind: Fixed
    jobs: Fixed
    groups: Fixed  # the jobs, and then the deadlines
    closer_starts: Int64s  # [group]
    closers: Int64s  # the tasks that can be a group's last
    dates: Int64s  # [group]
    weights: Int64s
    worst: Fixed  # no cost is higher
    near_miss: float
    unit: float  # about what it costs to delay a late job by one task
    aim: int = 0  # a little below the lowest cost so far
    # Of the schedule last judged:
    rank: int = 0  # its cost, or more than the worst if it misses a deadline
    dearest: int = 0  # job


def kind_of(model: GeneralModel) -> Kind:
    return {"late_jobs": Kind.COUNT, "max_tardiness": Kind.LARGEST}.get(costs_by_job(model).objective, Kind.SUM)


def mean_weight(model: GeneralModel) -> float:
    weights = costs_by_job(model).weights
    return float(weights[weights > 0].mean()) if weights.any() else 1.0


def fine_of(model: GeneralModel) -> int:
    """For each unit of time past a deadline. It is more than all the jobs could gain by that."""
    weights = costs_by_job(model).weights
    return 1 + 2 * int(weights.max() if kind_of(model) == Kind.LARGEST else weights.sum())


def _closers(model: GeneralModel, groups: Ints, counts: Ints) -> Ints:
    """Rows of (group, task), sorted, for the groups that count. Those are numbered afresh."""
    before, after = model.precedences.T
    is_closer = counts[groups] > 0
    is_closer[before[groups[before] == groups[after]]] = False
    tasks = np.flatnonzero(is_closer)[np.argsort(groups[is_closer], kind="stable")]
    return np.column_stack([(counts > 0).cumsum()[groups[tasks]] - 1, tasks])


@kept_with_model
def _groups(model: GeneralModel) -> dict[str, Any]:
    costs = costs_by_job(model)
    rows, pays = _closers(model, costs.jobs, costs.weights), costs.weights > 0
    dates, weights = costs.dates[pays], costs.weights[pays]
    jobs = len(dates)
    if model.deadlines is not None:
        deadlines, groups = np.unique(model.deadlines, return_inverse=True)
        rows = np.concatenate([rows, _closers(model, groups, np.ones_like(deadlines)) + np.array([jobs, 0])])
        dates, weights = np.append(dates, deadlines), np.append(weights, np.full_like(deadlines, fine_of(model)))
    arrays = {"closers": rows[:, 1].copy(), "dates": dates, "weights": weights}
    return arrays | {"closer_starts": group_starts(rows[:, 0], len(dates)), "jobs": jobs}


def build_guide(model: GeneralModel) -> Guide:
    groups, duration = _groups(model), max(float(model.shortest.mean()), 1.0)
    return Guide(
        kind=kind_of(model),
        groups=len(groups["dates"]),
        worst=worst_cost(model),
        near_miss=NEAR_MISS * duration,
        unit=duration * mean_weight(model),
        **groups,
    )


@inline
def last_of(guide: Guide, group: int, ends: Int64s) -> int:
    last = guide.closers[guide.closer_starts[group]]
    for place in range(guide.closer_starts[group] + 1, guide.closer_starts[group + 1]):
        last = guide.closers[place] if ends[guide.closers[place]] > ends[last] else last
    return last


@inline
def price_of(guide: Guide, job: int, end: int) -> float:
    delay, weight = max(end - guide.dates[job], 0), float(guide.weights[job])
    if guide.kind == Kind.COUNT:
        return weight * guide.near_miss * ((delay > 0) + delay / (delay + guide.near_miss))
    return weight * delay if guide.kind == Kind.SUM else SHARE_OF_OTHERS * max(weight * delay - guide.aim, 0.0)


@inline
def slope_of(guide: Guide, group: int, end: int) -> float:
    """Of the guide, as the group ends later. That of the largest cost itself is left out."""
    delay, weight = end - guide.dates[group], float(guide.weights[group])
    if delay <= 0 or group >= guide.jobs or guide.kind == Kind.SUM:
        return weight * (delay > 0)
    if guide.kind == Kind.COUNT:
        return weight * (guide.near_miss / (delay + guide.near_miss)) ** 2
    return SHARE_OF_OTHERS * weight * (weight * delay > guide.aim)


@kernel
def judge(guide: Guide, ends: Int64s) -> float:
    total, cost, excess = 0.0, 0.0, 0
    guide.rank = 0
    for job in range(guide.jobs):
        end = ends[last_of(guide, job, ends)]
        delay = max(end - guide.dates[job], 0)
        own = guide.weights[job] * (min(delay, 1) if guide.kind == Kind.COUNT else delay)
        total += price_of(guide, job, end)
        if guide.kind != Kind.LARGEST:
            guide.rank += own
        elif own > guide.rank:
            guide.rank, guide.dearest, cost = own, job, float(guide.weights[job]) * delay
    for group in range(guide.jobs, guide.groups):
        delay = max(ends[last_of(guide, group, ends)] - guide.dates[group], 0)
        total += float(guide.weights[group]) * delay
        excess = min(excess + delay, ENDLESS)
    if excess:
        guide.rank = min(guide.worst + excess, ENDLESS - 1)
    return total + cost


@inline
def aim_below(guide: Guide, rank: int) -> None:
    if rank <= guide.worst:
        guide.aim = max(rank - int(guide.unit), 0)
