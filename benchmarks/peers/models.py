"""Lean models for the peers. Run as a script: one JSON request in, one answer out.

With a `bound`, a request asks for any schedule that meets it, and otherwise for the shortest. Any interpreter that has
a peer can run it.
"""

import math
import sys
from collections import defaultdict
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2]))  # that interpreter need not have this project installed

from tuner.targets.peers.models import Answer, Request, run_cp_optimizer, run_cp_sat, serve


def users_by_resource(request: Request) -> dict[int, list[tuple[int, int]]]:
    users = defaultdict(list)
    for task, resource, demand in request["usage"]:
        if request["durations"][task] > 0:
            users[resource].append((task, demand))
    return users


def last_tasks(request: Request) -> list[int]:
    return sorted(set(range(len(request["durations"]))) - {before for before, _ in request["precedences"]})


def cp_optimizer(request: Request) -> Answer:
    from docplex.cp.model import CpoModel

    model = CpoModel()
    tasks = [
        model.interval_var(size=duration, start=(first, last - duration))
        for duration, (first, last) in zip(request["durations"], request["windows"], strict=True)
    ]
    model.add(tasks)  # also those that no constraint names
    model.add(model.end_before_start(tasks[before], tasks[after]) for before, after in request["precedences"])
    for resource, users in users_by_resource(request).items():
        if request["problem"] == "jssp":
            model.add(model.no_overlap([tasks[task] for task, _ in users]))
        else:
            use = model.sum(model.pulse(tasks[task], demand) for task, demand in users)
            model.add(use <= request["capacities"][resource])
    if request["bound"] is None:
        model.minimize(model.max([model.end_of(tasks[task]) for task in last_tasks(request)]))
    result, found = run_cp_optimizer(model, request, **({} if request["bound"] is None else {"SolutionLimit": 1}))
    bounds = result.get_objective_bounds()
    return found | {
        "starts": [result.get_var_solution(task).get_start() for task in tasks] if result.is_solution() else None,
        "lower_bound": math.ceil(bounds[0]) if bounds and math.isfinite(bounds[0]) else 0,
    }


def cp_sat(request: Request) -> Answer:
    from ortools.sat.python import cp_model

    model, durations = cp_model.CpModel(), request["durations"]
    starts = [
        model.new_int_var(first, last - duration, "")
        for duration, (first, last) in zip(durations, request["windows"], strict=True)
    ]
    tasks = [model.new_fixed_size_interval_var(*pair, "") for pair in zip(starts, durations, strict=True)]
    for before, after in request["precedences"]:
        model.add(starts[before] + durations[before] <= starts[after])
    for resource, users in users_by_resource(request).items():
        intervals = [tasks[task] for task, _ in users]
        if request["problem"] == "jssp":
            model.add_no_overlap(intervals)
        else:
            model.add_cumulative(intervals, [demand for _, demand in users], request["capacities"][resource])
    if request["bound"] is None:
        makespan = model.new_int_var(0, max(last for _, last in request["windows"]), "")
        for task in last_tasks(request):
            model.add(starts[task] + durations[task] <= makespan)
        model.minimize(makespan)
    solver, found = run_cp_sat(model, request)
    return found | {
        "starts": [solver.value(start) for start in starts] if found["status"] in ("feasible", "optimal") else None,
        "lower_bound": math.ceil(solver.best_objective_bound - 1e-6),
    }


if __name__ == "__main__":
    serve(lambda request: {"cp-optimizer": cp_optimizer, "cp-sat": cp_sat}[request["peer"]](request))
