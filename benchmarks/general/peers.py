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

import numpy as np
import pyjobshop as pjs

from instances import Instance
from solver.checker import check_ticks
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


class _Answer(NamedTuple):
    status: str
    bound: float
    seconds: float
    placed: list[tuple[int, int]]  # the number of each chosen mode in the peer's model, and its start


def problem_data(instance: Instance, bound: int | None = None, *, minimise: bool | None = None) -> pjs.ProblemData:
    """With a `bound`, every task ends by then, and any such schedule will do unless `minimise` is set.

    A mode's name is its number among its task's own, because the modes that exceed a capacity are left out.
    """
    is_machine = instance.is_renewable & (instance.capacities == 1)
    resources = [
        pjs.Machine() if machine else pjs.Renewable(capacity) if renewable else pjs.Consumable(capacity)
        for capacity, renewable, machine in zip(
            instance.capacities.tolist(), instance.is_renewable, is_machine, strict=True
        )
    ]
    latest = pjs.MAX_VALUE if bound is None else bound
    windows = [(release, min(deadline, latest)) for release, deadline in instance.windows.tolist()]
    modes, constraints = _modes(instance, is_machine), _constraints(instance)
    # PyJobShop refuses a task with no possible mode, so it gets a free one that must start after its own start.
    stuck = set(range(instance.tasks)) - {mode.task for mode in modes if _fits(mode, *windows[mode.task])}
    modes = [mode for mode in modes if mode.task not in stuck] + [pjs.Mode(task, [], 0) for task in sorted(stuck)]
    constraints.start_before_start += [pjs.StartBeforeStart(task, task, 1) for task in sorted(stuck)]
    tasks = [
        pjs.Task(latest_end=0) if task in stuck else pjs.Task(earliest_start=release, latest_end=deadline)
        for task, (release, deadline) in enumerate(windows)
    ]
    objective = pjs.Objective(weight_makespan=int(bound is None if minimise is None else minimise))
    return pjs.ProblemData([], resources, tasks, modes, constraints, objective)


def solve_with(
    peer: Peer,
    instance: Instance,
    time_limit: float = math.inf,
    *,
    bound: int | None = None,
    minimise: bool | None = None,
    **parameters: Any,
) -> PeerResult:
    """On one worker. `parameters` are the peer's own, such as `linearization_level=0`. A schedule is checked.

    CP Optimizer's limit counts CPU time, and CP-SAT's counts wall-clock time.
    """
    data = problem_data(instance, bound, minimise=minimise)
    answer = {"cpsat": _cp_sat, "cpo": _cp_optimizer}[peer](data, time_limit, parameters)
    status = _STATUSES.get(answer.status.lower(), "unknown")
    if status == "infeasible":
        return PeerResult(status, None, None if bound is None else bound + 1, answer.seconds, None, None)
    minimised = bool(data.objective.weight_makespan)
    lower = max(math.ceil(answer.bound), 0) if minimised and math.isfinite(answer.bound) else 0
    if status == "unknown":
        return PeerResult(status, None, lower, answer.seconds, None, None)
    by_task = sorted((data.modes[mode].task, start, int(data.modes[mode].name)) for mode, start in answer.placed)
    _, starts, modes = map(list, zip(*by_task, strict=True))
    makespan = check_ticks(instance, starts, bound, modes=modes)
    return PeerResult(status if minimised else "feasible", makespan, lower, answer.seconds, starts, modes)


def _fits(mode: pjs.Mode, release: int, deadline: int) -> bool:
    return release + mode.duration <= deadline


def _modes(instance: Instance, is_machine: np.ndarray) -> list[pjs.Mode]:
    """A mode of duration 0 uses only consumables, though the peers would keep it out of a machine's other tasks."""
    modes, firsts = [], instance.first_modes.tolist()
    takes_time = instance.durations[instance.usage[:, 0]] > 0
    usage = instance.usage[takes_time | ~instance.is_renewable[instance.usage[:, 1]]]
    rows = np.split(usage[:, 1:], np.searchsorted(usage[:, 0], np.arange(1, instance.modes)))
    for task in range(instance.tasks):
        for own, mode in enumerate(range(firsts[task], firsts[task + 1])):
            resources, demands = rows[mode].T
            if (demands <= instance.capacities[resources]).all():
                amounts = np.where(is_machine[resources], 0, demands).tolist()  # a machine has no capacity there
                modes.append(pjs.Mode(task, resources.tolist(), int(instance.durations[mode]), amounts, name=str(own)))
    return modes


def _constraints(instance: Instance) -> pjs.Constraints:
    found = pjs.Constraints(end_before_start=[pjs.EndBeforeStart(*pair) for pair in instance.precedences.tolist()])
    kinds = {
        (0, 0): (found.start_before_start, pjs.StartBeforeStart),
        (0, 1): (found.start_before_end, pjs.StartBeforeEnd),
        (1, 0): (found.end_before_start, pjs.EndBeforeStart),
        (1, 1): (found.end_before_end, pjs.EndBeforeEnd),
    }
    for before, after, from_end, to_end, lag in [] if instance.links is None else instance.links.tolist():
        listed, kind = kinds[from_end, to_end]
        listed.append(kind(before, after, lag))
    members: dict[tuple[int, int], set[int]] = {}  # the tasks of a family that may run on a machine
    task_of = np.arange(instance.tasks).repeat(np.diff(instance.first_modes)).tolist()
    for mode, resource, _ in instance.usage.tolist():
        task = task_of[mode]
        family = task if instance.families is None else int(instance.families[task])
        members.setdefault((resource, family), set()).add(task)
    found.setup_times += [
        pjs.SetupTime(machine, first, second, duration)
        for machine, earlier, later, duration in ([] if instance.setups is None else instance.setups.tolist())
        for first in members.get((machine, earlier), ())
        for second in members.get((machine, later), ())
        if first != second
    ]
    return found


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
    if not data.objective.weight_makespan:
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
