"""Solving with the peers, and PyJobShop's models for them. Run as a script: one JSON request in, one answer out.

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
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

Request = dict[str, Any]
Answer = dict[str, Any]

_CLOCK_STEP = 0.01  # CP Optimizer reports a shorter run as 0 s, and a ratio to that would outweigh all others


def quietly(model: Any, **parameters: Any) -> Any:
    """Solves a model of CP Optimizer's."""
    beside = Path(sys.executable).with_name("cpoptimizer")
    program = str(beside) if beside.exists() else shutil.which("cpoptimizer")
    return model.solve(**parameters, LogVerbosity="Quiet", WarningLevel=0, execfile=program, log_output=None)


def run_cp_optimizer(model: Any, request: Request, **more: Any) -> tuple[Any, Answer]:
    """One thread is timed by its CPU time, and several by the clock."""
    model.set_parameters(None)
    model.import_model_string(request["parameters"])
    clock = "CPUTime" if request["threads"] == 1 else "ElapsedTime"
    run = {"Workers": request["threads"], "RandomSeed": request["seed"], "TimeLimit": request["cap"], "TimeMode": clock}
    result = quietly(model, **run, **more)
    infos, words = result.get_solver_infos(), {"Infeasible": "infeasible", "Feasible": "feasible", "Optimal": "optimal"}
    return result, {
        "status": words.get(result.get_solve_status(), "unknown"),
        "seconds": max(infos["TotalTime"], _CLOCK_STEP),
        "branches": infos.get("NumberOfBranches", 0),
        "effort": infos.get("NumberOfFails", 0),
    }


def run_cp_sat(model: Any, request: Request, more: str = "") -> tuple[Any, Answer]:
    """One thread is timed by its CPU time, and several by the clock."""
    from ortools.sat.python import cp_model

    solver, cap = cp_model.CpSolver(), request["cap"]
    if not all(map(solver.parameters.merge_text_format, (request["parameters"], more))):
        raise ValueError(f"this release of OR-Tools does not take the parameters {request['parameters']}")
    clock = time.process_time if request["threads"] == 1 else time.perf_counter
    solver.parameters.random_seed = request["seed"]
    solver.parameters.max_time_in_seconds = math.inf if request["threads"] == 1 else cap
    began = clock()
    with ThreadPoolExecutor(1) as thread:
        solving = thread.submit(solver.solve, model)
        while wait([solving], timeout=max(began + cap - clock(), 0.002)).not_done:
            if clock() - began >= cap:
                solver.stop_search()
    seconds, status = clock() - began, solving.result()
    if status == cp_model.MODEL_INVALID:
        raise ValueError(solver.solution_info())
    words = {cp_model.INFEASIBLE: "infeasible", cp_model.FEASIBLE: "feasible", cp_model.OPTIMAL: "optimal"}
    return solver, {
        "status": words.get(status, "unknown"),
        "seconds": seconds,
        "branches": solver.num_branches,
        "effort": solver.deterministic_time,  # two runs that made the same search agree in it
    }


def cp_optimizer(data: Any, request: Request) -> Answer:
    from pyjobshop.solvers.cpoptimizer import CPModel

    built = CPModel(data)
    model = built.model
    if request["bound"] is not None:
        model.remove(objective := model.get_objective_expression())
        if any(vars(data.objective).values()):
            model.add(objective.children[0] <= request["bound"])
    result, found = run_cp_optimizer(model, request, **({} if request["bound"] is None else {"SolutionLimit": 1}))
    bounds = result.get_objective_bounds()
    modes = [result.get_var_solution(mode) for mode in built.variables.mode_vars] if result.is_solution() else []
    return found | {
        "placed": [(mode, own.get_start()) for mode, own in enumerate(modes) if own.is_present()],
        "lower_bound": math.ceil(bounds[0]) if bounds and math.isfinite(bounds[0]) else 0,
    }


def cp_sat(data: Any, request: Request) -> Answer:
    from pyjobshop.solvers.ortools import CPModel

    built = CPModel(data)
    model, variables = built.model, built.variables
    if request["bound"] is not None:
        goal = model.proto.objective
        terms = [own * model.get_int_var_from_proto_index(at) for at, own in zip(goal.vars, goal.coeffs, strict=True)]
        model.add(sum(terms) + round(goal.offset) <= request["bound"])
        model.clear_objective()
    solver, found = run_cp_sat(model, request)
    modes = variables.mode_vars if found["status"] in ("feasible", "optimal") else []
    starts = {at: variables.task_vars[data.modes[at].task].start for at, own in enumerate(modes) if solver.value(own)}
    return found | {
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


def serve(answer: Callable[[Request], Answer]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # what a solver prints is no answer
    for line in sys.stdin:
        try:
            reply = answer(json.loads(line))
        except Exception as error:
            reply = {"error": " ".join(str(error).split()), "is_missing": isinstance(error, ImportError)}
        print(json.dumps(reply), file=answers, flush=True)


if __name__ == "__main__":
    serve(answer)
