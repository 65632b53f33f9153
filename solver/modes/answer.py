"""Runs a mode, and turns where it stands into a checked result."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from instances import Instance
from solver.checker import check_schedule
from solver.modes.decide import decide
from solver.modes.effort import Effort
from solver.modes.ladder import raise_bound
from solver.modes.minimise import minimise
from solver.modes.standing import Standing
from solver.params import Params
from solver.result import Interrupted, Progress, Ratings, Result, Statistics, Status


def answer(
    instance: Instance,
    bound: int | None,
    *,
    lower_only: bool,
    params: Params,
    seed: int,
    effort: Effort,
    on_progress: Callable[[Progress], object] | None,
    ratings: Ratings | None = None,
    frozen: bool = False,
) -> Result:
    reason = oversized_task(instance)
    if reason:
        return Result(
            status="infeasible",
            makespan=None,
            lower_bound=None,
            starts=None,
            branches=0,
            fails=0,
            restarts=0,
            work=1,
            seconds=effort.seconds,
            reason=reason,
        )
    standing = Standing.at_first(instance, params, seed, effort, on_progress)
    try:
        if bound is not None:
            decide(standing, bound // standing.model.unit, ratings, frozen)
        elif standing.lower < standing.upper:
            standing.require_searchable(standing.upper - 1)
            standing.announce()
            raise_bound(standing, ratings) if lower_only else minimise(standing)
    except KeyboardInterrupt:
        effort.limit = "interrupt"
        raise Interrupted(_result(instance, standing, bound)) from None
    return _result(instance, standing, bound)


def oversized_task(instance: Instance) -> str | None:
    task, resource, demand = instance.usage.T
    for use in np.flatnonzero((demand > instance.capacities[resource]) & (instance.durations[task] > 0))[:1]:
        return (
            f"task {task[use]} needs {demand[use]} of resource {resource[use]}, whose capacity is"
            f" {instance.capacities[resource[use]]} (tasks and resources are numbered from 0)"
        )
    return None


def _status(lower: int, upper: int, bound: int | None) -> Status:
    if bound is None:
        return "optimal" if lower == upper else "feasible"
    return "feasible" if upper <= bound else "infeasible" if lower > bound else "unknown"


def _result(instance: Instance, standing: Standing, bound: int | None) -> Result:
    effort, unit, run = standing.effort, standing.model.unit, standing.last_run
    lower, upper = standing.lower * unit, standing.upper * unit
    if lower > upper:
        raise AssertionError(f"the solver proved a bound of {lower} beside a schedule of {upper}: please report this")
    status = _status(lower, upper, bound)
    starts = standing.starts * unit if status in ("feasible", "optimal") else None
    is_settled = status == "optimal" or (bound is not None and status != "unknown")
    ratings = run.ratings() if run else None
    return Result(
        status=status,
        makespan=None if starts is None else check_schedule(instance, starts, upper),
        lower_bound=lower,
        starts=None if starts is None else starts.tolist(),
        branches=effort.branches,
        fails=effort.fails,
        restarts=effort.restarts,
        work=max(effort.work, 1),
        limit=None if is_settled else effort.limit,
        statistics=run.statistics() if run else Statistics(),
        ratings=ratings and replace(ratings, fingerprint=instance.fingerprint),
        seconds=effort.seconds,
    )
