"""Solves PyJobShop's models, in place of its own `solve`. It needs the extra `pyjobshop`."""

import math
import time
from dataclasses import replace
from typing import Any

import psutil
import pyjobshop as pjs

from instances import InputError, Instance
from instances.pyjobshop.reading import Translation, from_problem_data
from solver import api
from solver.checker import plan_of
from solver.result import Progress, Result

_STATUSES = {
    "optimal": pjs.SolveStatus.OPTIMAL,
    "feasible": pjs.SolveStatus.FEASIBLE,
    "infeasible": pjs.SolveStatus.INFEASIBLE,
    "unknown": pjs.SolveStatus.TIME_LIMIT,
}
_OPTIONS = ("params", "seed", "work_limit", "branch_limit", "checkpoint")


def solve(
    data: pjs.ProblemData | pjs.Model,
    *,
    time_limit: float = math.inf,
    display: bool = False,
    num_workers: int | None = None,
    initial_solution: None = None,
    **options: Any,
) -> pjs.Result:
    """The arguments mean what they do in PyJobShop, so by default it uses every core.

    The `options` are `params`, `seed`, `work_limit`, `branch_limit` and `checkpoint`, as for `solver.solve`. A feature
    that we lack raises an `InputError` that names it.
    """
    began = time.perf_counter()
    for name in [*(["initial_solution"] if initial_solution is not None else []), *sorted(options.keys() - _OPTIONS)]:
        raise InputError(f"`{name}` is not supported; the further options are {', '.join(_OPTIONS)}")
    data = data.data() if isinstance(data, pjs.Model) else data
    translation = from_problem_data(data)
    instance, weight = _for_its_objective(translation.instance), translation.weight

    def show(progress: Progress) -> None:
        cost = "none" if progress.cost is None else weight * progress.cost
        print(f"{progress.elapsed:8.2f} s  objective {cost}  lower bound {weight * progress.lower_bound}", flush=True)

    result = api.solve(
        instance,
        None if weight else instance.horizon,
        time_limit=time_limit,
        workers=num_workers or psutil.cpu_count() or 1,
        on_progress=show if display else None,
        **options,
    )
    return pjs.Result(
        objective=math.inf if result.cost is None else float(weight * result.cost),
        lower_bound=float(weight * (result.lower_bound or 0)),
        status=_STATUSES["optimal" if result.status == "feasible" and not weight else result.status],
        runtime=time.perf_counter() - began,
        best=pjs.Solution(data, _scheduled_tasks(data, translation, result)),
    )


def _for_its_objective(instance: Instance) -> Instance:
    """The makespan needs no jobs, and a project without them has a faster network."""
    if instance.objective != "makespan" or not instance.is_general:
        return instance
    labels = replace(instance.labels, jobs=())
    return replace(
        instance, jobs=None, due_dates=None, weights=None, job_releases=None, labels=labels
    ).in_plainest_class()


def _scheduled_tasks(data: pjs.ProblemData, translation: Translation, result: Result) -> list[pjs.ScheduledTask]:
    if result.starts is None:
        return []
    instance = translation.instance
    plan = plan_of(instance, result.starts, result.modes)
    modes = translation.modes[instance.first_modes[:-1] + plan.modes]
    rows = list(zip(modes.tolist(), plan.starts.tolist(), plan.ends.tolist(), strict=True))[: data.num_tasks]
    return [
        pjs.ScheduledTask(mode, data.modes[mode].resources, start, end, breaks=end - start - data.modes[mode].duration)
        for mode, start, end in rows
    ]
