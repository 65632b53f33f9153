"""CP-SAT and CP Optimizer on PyJobShop's models of an instance. All times count ticks.

Both models bind a set-up to direct neighbours only: CP-SAT's by the arcs of a circuit, and CP Optimizer's by the
`is_direct` argument of `no_overlap`.
"""

import math
import shutil
import sys
import time
from pathlib import Path
from typing import Any, Literal, NamedTuple

import pyjobshop as pjs

from instances import Instance
from instances.pyjobshop.writing import problem_data
from solver.checker import check_ticks, plan_of
from solver.result import Status

Peer = Literal["cpsat", "cpo"]

_STATUSES: dict[str, Status] = {"optimal": "optimal", "feasible": "feasible", "infeasible": "infeasible"}
FDS_SETTINGS: dict[str, Any] = {"FailureDirectedSearchEmphasis": 1}  # the paper's, for CP Optimizer's proofs


class TooLargeError(Exception):
    """For the free edition of CP Optimizer."""


class PeerResult(NamedTuple):
    status: Status
    makespan: int | None
    lower_bound: int | None  # None if there is no schedule at all
    seconds: float  # the solver's own CPU time, without building the model
    starts: list[int] | None
    modes: list[int] | None  # from 0 among each task's own
    cost: int | None = None  # by the instance's objective


class _Answer(NamedTuple):
    status: str
    bound: float
    seconds: float
    placed: list[tuple[int, int]]  # the number of each chosen mode in the peer's model, and its start


def solve_with(
    peer: Peer,
    instance: Instance,
    time_limit: float = math.inf,
    *,
    bound: int | None = None,
    minimise: bool | None = None,
    latest_end: int | None = None,
    **parameters: Any,
) -> PeerResult:
    """On one worker. `parameters` are the peer's own, such as `linearization_level=0`. A schedule is checked.

    With a `bound` on the makespan, any such schedule will do unless `minimise` is set.
    CP Optimizer's limit counts CPU time, and CP-SAT's counts wall-clock time.
    """
    minimised = bound is None if minimise is None else minimise
    if bound is not None and instance.objective != "makespan":
        raise ValueError("PyJobShop's models can bound only the makespan")
    data = problem_data(instance, latest_end if bound is None else bound, minimise=minimised)
    answer = {"cpsat": _cp_sat, "cpo": _cp_optimizer}[peer](data, time_limit, parameters)
    status = _STATUSES.get(answer.status.lower(), "unknown")
    if status == "infeasible":
        return PeerResult(status, None, None if bound is None else bound + 1, answer.seconds, None, None)
    lower = max(math.ceil(answer.bound), 0) if minimised and math.isfinite(answer.bound) else 0
    if status == "unknown":
        return PeerResult(status, None, lower, answer.seconds, None, None)
    by_task = sorted((data.modes[mode].task, start, int(data.modes[mode].name)) for mode, start in answer.placed)
    _, starts, modes = map(list, zip(*by_task, strict=True))
    cost, makespan = check_ticks(instance, starts, bound, modes=modes), int(plan_of(instance, starts, modes).ends.max())
    return PeerResult(status if minimised else "feasible", makespan, lower, answer.seconds, starts, modes, cost)


def _cp_sat(data: pjs.ProblemData, time_limit: float, parameters: dict[str, Any]) -> _Answer:
    """PyJobShop's own `solve` reports wall-clock time, and no bound where it found no schedule."""
    from ortools.sat.python.cp_model import CpSolver
    from pyjobshop.solvers.ortools import CPModel

    built, solver = CPModel(data), CpSolver()
    for key, value in ({"num_workers": 1, "max_time_in_seconds": time_limit} | parameters).items():
        setattr(solver.parameters, key, value)
    began = time.process_time()
    status = solver.status_name(solver.solve(built.model))
    seconds, variables = time.process_time() - began, built.variables
    if status == "MODEL_INVALID":
        raise ValueError(f"CP-SAT refuses the model or its parameters: {solver.solution_info()}")
    placed = [
        (mode, solver.value(variables.task_vars[data.modes[mode].task].start))
        for mode, chosen in enumerate(variables.mode_vars if status in ("OPTIMAL", "FEASIBLE") else ())
        if solver.value(chosen)
    ]
    return _Answer(status, solver.best_objective_bound, seconds, placed)


def _cp_optimizer(data: pjs.ProblemData, time_limit: float, parameters: dict[str, Any]) -> _Answer:
    from docplex.cp.utils import CpoException
    from pyjobshop.solvers.cpoptimizer import CPModel

    built = CPModel(data)
    if not any(vars(data.objective).values()):
        built.model.remove(built.model.get_objective_expression())
    usual = {
        "Workers": 1,
        "TimeMode": "CPUTime",
        "RelativeOptimalityTolerance": 0,  # by default it calls a schedule optimal that is within 0.01%
        "LogVerbosity": "Quiet",
        "WarningLevel": 0,
        "execfile": shutil.which("cpoptimizer", path=Path(sys.executable).parent) or shutil.which("cpoptimizer"),
    }
    try:
        result = built.model.solve(**usual | ({"TimeLimit": time_limit} if time_limit < math.inf else {}) | parameters)
    except CpoException as error:
        if "Community Edition" not in str(error):
            raise
        raise TooLargeError from None
    intervals = [result.get_var_solution(mode) for mode in built.variables.mode_vars] if result.is_solution() else []
    placed = [(mode, interval.get_start()) for mode, interval in enumerate(intervals) if interval.is_present()]
    bounds = result.get_objective_bounds() or [0]
    return _Answer(result.get_solve_status(), bounds[0], result.get_solver_infos()["TotalTime"], placed)
