"""The peers' models. Run as a script by an interpreter that has the peers: one JSON request in, one answer out.

It imports nothing of ours, because OR-Tools needs an older protobuf than the one that we pin.
"""

import json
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


def cp_optimizer(request: Request) -> Answer:
    from docplex.cp.model import CpoModel

    model = CpoModel()
    tasks = [model.interval_var(size=duration, end=(0, request["bound"])) for duration in request["durations"]]
    model.add(model.end_before_start(tasks[before], tasks[after]) for before, after in request["precedences"])
    for resource, users in users_by_resource(request).items():
        if request["problem"] == "jssp":
            model.add(model.no_overlap([tasks[task] for task, _ in users]))
        else:
            use = model.sum(model.pulse(tasks[task], demand) for task, demand in users)
            model.add(use <= request["capacities"][resource])
    result = model.solve(
        Workers=1,
        FailureDirectedSearchEmphasis=1,
        RandomSeed=request["seed"],
        TimeLimit=request["cap"],
        TimeMode="CPUTime",
        SolutionLimit=1,
        LogVerbosity="Quiet",
        execfile=str(Path(sys.executable).with_name("cpoptimizer")),
    )
    infos = result.get_solver_infos()
    status = {"Infeasible": "infeasible", "Feasible": "feasible", "Optimal": "feasible"}
    return {
        "status": status.get(result.get_solve_status(), "unknown"),
        "seconds": infos["TotalTime"],
        "branches": infos["NumberOfBranches"],
    }


def cp_sat(request: Request) -> Answer:
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    durations = request["durations"]
    starts = [model.new_int_var(0, request["bound"] - duration, "") for duration in durations]
    tasks = [model.new_fixed_size_interval_var(*pair, "") for pair in zip(starts, durations, strict=True)]
    for before, after in request["precedences"]:
        model.add(starts[before] + durations[before] <= starts[after])
    for resource, users in users_by_resource(request).items():
        intervals = [tasks[task] for task, _ in users]
        if request["problem"] == "jssp":
            model.add_no_overlap(intervals)
        else:
            model.add_cumulative(intervals, [demand for _, demand in users], request["capacities"][resource])
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.random_seed = request["seed"]
    began = time.process_time()
    with ThreadPoolExecutor(1) as thread:  # CP-SAT's own limit is on the wall clock
        solving = thread.submit(solver.solve, model)
        while wait([solving], timeout=0.05).not_done:
            if time.process_time() - began > request["cap"]:
                solver.stop_search()
    status = {cp_model.INFEASIBLE: "infeasible", cp_model.FEASIBLE: "feasible", cp_model.OPTIMAL: "feasible"}
    return {
        "status": status.get(solving.result(), "unknown"),
        "seconds": time.process_time() - began,
        "branches": solver.num_branches,
    }


PEERS = {"cp-optimizer": cp_optimizer, "cp-sat": cp_sat}

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    for line in sys.stdin:
        request = json.loads(line)
        try:
            answer = PEERS[request["peer"]](request)
        except Exception as error:
            answer = {"error": " ".join(str(error).split())}
        print(json.dumps(answer), flush=True)
