"""Chooses the stages that bound the jobs' cost, and builds their record."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.general.budget import Budget
from solver.general.calendars import CalendarTable, calendar_table
from solver.general.costs import JobCosts
from solver.general.model import GeneralModel, kept_with_model
from solver.general.stages import Stages
from solver.general.sums import machine_groups
from solver.general.variables import variables_of
from solver.general.weighing import amounts_of, least_totals
from solver.general.working_time import build_working_time
from solver.model import Ints, group_starts
from solver.native.records import Floats, zeros
from solver.params import Params
from solver.propagation.backoff import build_backoff
from solver.schedules.paths import longest_paths

MOST_RESOURCES = 64  # that are examined, beside the groups of machines


class _Visits(NamedTuple):
    """The fields of `Stages` that no run changes."""

    firsts: Ints
    jobs: Ints
    times: Floats
    densities: Floats
    durations: Ints
    distances: Ints
    first_head: Ints
    heads: Ints


def build_stages(model: GeneralModel, budget: Budget, params: Params) -> Stages | None:
    if not len(weights := _busiest(model, params.stage_count)):
        return None
    visits, calendars = _visits(model, params.stage_count)
    most, ones = int(np.diff(visits.firsts).max()), np.ones(len(weights), np.int64)
    return Stages(
        budget=budget,
        backoff=build_backoff(len(weights), params.energy_backoff),
        time=build_working_time(calendars, ones, ones > 0),
        count=len(weights),
        left=zeros(most, np.float64),
        **visits._asdict(),
        **{name: zeros(most, np.int64) for name in ("arrivals", "dues", "due_at", "spare", "ready")},  # type: ignore[arg-type]
    )


@kept_with_model
def _busiest(model: GeneralModel, count: int) -> Ints:
    """[stage, resource]: 1 if it belongs."""
    loads = np.bincount(model.usage[:, 1], amounts_of(model), model.resources) / model.capacities.clip(min=1)
    resources = np.flatnonzero(model.is_renewable & model.is_scarce & (model.capacities > 0))
    resources = resources[np.argsort(-loads[resources], kind="stable")[:MOST_RESOURCES]]
    if not (count and len(resources)):
        return np.zeros((0, model.resources), np.int64)
    rows = np.array([*(resources[:, None] == np.arange(model.resources)), *machine_groups(model)], np.int64)
    times = least_totals(model, rows) / (rows @ model.capacities)
    return rows[np.argsort(-times, kind="stable")[: min(count, np.count_nonzero(times))]]


@kept_with_model
def _visits(model: GeneralModel, count: int) -> tuple[_Visits, CalendarTable]:
    costs, weights, paying = model.costs, _busiest(model, count), variables_of(model).jobs
    assert costs
    (mode, resource, _), amounts = model.usage.T, amounts_of(model)
    by_mode = np.array([np.bincount(mode, amounts * row[resource], model.modes) for row in weights])
    by_task = np.minimum.reduceat(by_mode, model.first_modes[:-1], axis=1) / (weights @ model.capacities)[:, None]
    stages, tasks = np.nonzero(by_task * costs.weights[costs.jobs])
    keys, visit_of = np.unique(stages * len(costs.dates) + costs.jobs[tasks], return_inverse=True)
    times, (own_stages, jobs) = np.bincount(visit_of, by_task[stages, tasks]), np.divmod(keys, len(costs.dates))
    order = np.lexsort((times / costs.weights[jobs], own_stages))
    visit_of = np.argsort(order)[visit_of]
    tasks, first_head = tasks[np.argsort(visit_of, kind="stable")], group_starts(visit_of, len(order))
    visits = _Visits(
        firsts=group_starts(own_stages, len(weights)),
        jobs=np.searchsorted(paying, jobs[order]),
        times=times[order].astype(np.float64),
        densities=(costs.weights[jobs] / times)[order],
        durations=np.minimum.reduceat(model.shortest[tasks], first_head[:-1]),
        distances=np.minimum.reduceat(_distances(model, costs)[tasks], first_head[:-1]),
        first_head=first_head,
        heads=2 * tasks,
    )
    return visits, _calendars(model, weights)


def _distances(model: GeneralModel, costs: JobCosts) -> Ints:
    """[task]: the least time from its end to its job's."""
    before, after = costs.jobs[model.precedences].T
    within_jobs = replace(model.relaxed, precedences=model.precedences[before == after])
    return longest_paths(within_jobs, within_jobs.margins)[:, 1]


def _calendars(model: GeneralModel, weights: Ints) -> CalendarTable:
    """A stage stops only while all its resources do."""
    rows = [np.zeros((0, 3), np.int64)]
    for stage, row in enumerate(weights if len(model.breaks) else ()):
        starts, ends = np.sort(model.breaks[row[model.breaks[:, 0]] > 0, 1:], axis=0).T
        starts = starts[row.sum() - 1 :]  # from then, so many more breaks have begun than have ended
        spans = np.column_stack([np.full_like(starts, stage), starts, ends[: len(starts)]])
        rows.append(spans[spans[:, 1] < spans[:, 2]])
    stages, ones = np.arange(len(weights)), np.ones(len(weights), np.int64)
    return calendar_table(np.concatenate(rows), np.column_stack([stages, stages, ones]), ones, len(weights))
