"""Lean models for the peers. Run as a script: one JSON request in, one answer out.

With a `bound`, a request asks for any schedule that meets it, and otherwise for the shortest. The script imports
nothing of ours, so that any interpreter that has a peer can run it.
"""

import json
import math
import os
import shutil
import signal
import sys
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

Request = dict[str, Any]
Answer = dict[str, Any]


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
    beside = Path(sys.executable).with_name("cpoptimizer")
    result = model.solve(
        **request["params"],
        **({} if request["bound"] is None else {"SolutionLimit": 1}),
        Workers=1,
        RandomSeed=request["seed"],
        TimeLimit=request["cap"],
        TimeMode="CPUTime",
        RelativeOptimalityTolerance=0,  # by default it calls a schedule optimal that is within 0.01%
        LogVerbosity="Quiet",
        execfile=str(beside) if beside.exists() else shutil.which("cpoptimizer"),
    )
    infos, bounds = result.get_solver_infos(), result.get_objective_bounds()
    status = {"Infeasible": "infeasible", "Feasible": "feasible", "Optimal": "optimal"}
    return {
        "status": status.get(result.get_solve_status(), "unknown"),
        "seconds": infos["TotalTime"],
        "branches": infos.get("NumberOfBranches", 0),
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
    solver = cp_model.CpSolver()
    text = " ".join(
        f"{name}: {str(value).lower() if isinstance(value, bool) else value}"
        for name, value in request["params"].items()
    )
    if not solver.parameters.merge_text_format(text):
        raise ValueError(f"this release of OR-Tools does not take the parameters {text}")
    solver.parameters.num_workers = 1
    solver.parameters.random_seed = request["seed"]
    began = time.process_time()
    with ThreadPoolExecutor(1) as thread:  # CP-SAT's own limit is on the wall clock
        solving = thread.submit(solver.solve, model)
        while wait([solving], timeout=max(began + request["cap"] - time.process_time(), 0.002)).not_done:
            if time.process_time() - began >= request["cap"]:
                solver.stop_search()
    seconds, status = time.process_time() - began, solving.result()
    if status == cp_model.MODEL_INVALID:
        raise ValueError(solver.solution_info())
    words = {cp_model.INFEASIBLE: "infeasible", cp_model.FEASIBLE: "feasible", cp_model.OPTIMAL: "optimal"}
    return {
        "status": words.get(status, "unknown"),
        "seconds": seconds,
        "branches": solver.num_branches,
        "starts": [solver.value(start) for start in starts]
        if status in (cp_model.FEASIBLE, cp_model.OPTIMAL)
        else None,
        "lower_bound": math.ceil(solver.best_objective_bound - 1e-6),
    }


PEERS = {"cp-optimizer": cp_optimizer, "cp-sat": cp_sat}

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # what a solver prints is no answer
    for line in sys.stdin:
        request = json.loads(line)
        try:
            answer = PEERS[request["peer"]](request)
        except Exception as error:
            answer = {"error": " ".join(str(error).split()), "is_missing": isinstance(error, ImportError)}
        print(json.dumps(answer), file=answers, flush=True)
