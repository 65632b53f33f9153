"""The peers, on PyJobShop's models. Run as a script: one JSON request in, one answer out.

With a `bound`, a request asks for any schedule that costs no more, and otherwise for the cheapest. The script imports
nothing of ours, so that any interpreter that has PyJobShop and a peer can run it.
"""

import json
import math
import os
import shutil
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

Request = dict[str, Any]
Answer = dict[str, Any]


def cp_optimizer(data: Any, request: Request) -> Answer:
    from pyjobshop.solvers.cpoptimizer import CPModel

    built = CPModel(data)
    model = built.model
    if request["bound"] is not None:
        model.remove(objective := model.get_objective_expression())
        if any(vars(data.objective).values()):
            model.add(objective.children[0] <= request["bound"])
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
        WarningLevel=0,
        execfile=str(beside) if beside.exists() else shutil.which("cpoptimizer"),
    )
    infos, bounds = result.get_solver_infos(), result.get_objective_bounds()
    status = {"Infeasible": "infeasible", "Feasible": "feasible", "Optimal": "optimal"}
    modes = [result.get_var_solution(mode) for mode in built.variables.mode_vars] if result.is_solution() else []
    return {
        "status": status.get(result.get_solve_status(), "unknown"),
        "seconds": infos["TotalTime"],
        "branches": infos.get("NumberOfBranches", 0),
        "placed": [(mode, own.get_start()) for mode, own in enumerate(modes) if own.is_present()],
        "lower_bound": math.ceil(bounds[0]) if bounds and math.isfinite(bounds[0]) else 0,
    }


def cp_sat(data: Any, request: Request) -> Answer:
    from ortools.sat.python import cp_model
    from pyjobshop.solvers.ortools import CPModel

    built, solver = CPModel(data), cp_model.CpSolver()
    model, variables = built.model, built.variables
    if request["bound"] is not None:
        goal = model.proto.objective
        terms = [own * model.get_int_var_from_proto_index(at) for at, own in zip(goal.vars, goal.coeffs, strict=True)]
        model.add(sum(terms) + round(goal.offset) <= request["bound"])
        model.clear_objective()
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
    modes = variables.mode_vars if status in (cp_model.FEASIBLE, cp_model.OPTIMAL) else []
    starts = {at: variables.task_vars[data.modes[at].task].start for at, own in enumerate(modes) if solver.value(own)}
    return {
        "status": words.get(status, "unknown"),
        "seconds": seconds,
        "branches": solver.num_branches,
        "placed": [(mode, solver.value(start)) for mode, start in starts.items()],
        "lower_bound": math.ceil(solver.best_objective_bound - 1e-6),
    }


def answer(request: Request) -> Answer:
    """A mode's name is its number among its task's own."""
    from pyjobshop import ProblemData

    data = ProblemData.from_json(request["data"])
    found = {"cp-optimizer": cp_optimizer, "cp-sat": cp_sat}[request["peer"]](data, request)
    placed = sorted((data.modes[at].task, start, int(data.modes[at].name)) for at, start in found.pop("placed"))
    return found | {"starts": [own[1] for own in placed], "modes": [own[2] for own in placed]}


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # what a solver prints is no answer
    for line in sys.stdin:
        try:
            reply = answer(json.loads(line))
        except Exception as error:
            reply = {"error": " ".join(str(error).split()), "is_missing": isinstance(error, ImportError)}
        print(json.dumps(reply), file=answers, flush=True)
