"""What a worker does for CP-SAT or CP Optimizer. A run's work is its CPU time."""

import sys
from collections.abc import Mapping
from functools import cache

from instances import Instance
from solver.checker import InvalidScheduleError, check_ticks
from tuner.findings import Values
from tuner.runs import BROKEN, CRASHED, UNFINISHED, UNFIT, WORK_PER_SECOND, Job, Outcome
from tuner.targets.peers.process import CP_OPTIMIZER, REFUSED, Peers
from tuner.targets.scheduling.soundness import NO_SCHEDULE, PROVED, worst_cost

_CLOCK_STEP = {CP_OPTIMIZER: 0.01}  # it reports a shorter run as 0 s, and a ratio to that would outweigh all others
_peers = cache(Peers)  # its process ends with the worker


def run_job(peer: str, defaults: Values, shared: Mapping[str, Instance], job: Job) -> Outcome:
    """The solver is given only what differs from its `defaults`, as in the exported snippet."""
    changes = {name: value for name, value in job.params.items() if value != defaults[name]}
    instance, cap = shared[job.instance], job.cap / WORK_PER_SECOND
    answer = _peers(sys.executable).ask(peer, instance, job.bound, job.seed, cap, own_values(changes))
    if "error" in answer:
        return Outcome(BROKEN if answer.get("is_missing") else CRASHED, message=answer["error"])
    if answer["status"] == REFUSED:
        size = f"{instance.name} has {instance.tasks} tasks"
        return Outcome(UNFIT, message=f"{size}, which is more than the free edition of CP Optimizer takes")
    try:
        starts, modes = answer.get("starts"), answer.get("modes")
        makespan = check_ticks(instance, starts, job.bound, modes=modes) if starts else None
    except InvalidScheduleError as error:
        return Outcome(CRASHED, message=f"its schedule for {instance.name} is invalid: {error}")
    seconds = max(answer["seconds"], _CLOCK_STEP.get(peer, 0.0))
    status, work = answer["status"], round(seconds * WORK_PER_SECOND)
    lower_bound = None if job.bound is not None or status == "infeasible" else max(answer["lower_bound"], 0)
    if status == "optimal":
        lower_bound = makespan
    elif status == PROVED and job.bound is None:
        makespan = lower_bound = worst_cost(instance)
    elif status == UNFINISHED or (status == "feasible" and job.bound is None):
        work = max(work, job.cap)
        if job.cap != job.limit:
            status = UNFINISHED
        elif makespan is None:
            status, makespan = NO_SCHEDULE, worst_cost(instance)
    return Outcome(status, work, answer["branches"], seconds, makespan, lower_bound=lower_bound)


def own_values(values: Values) -> Values:
    """A list of words may hold numbers, which the solver wants as such."""
    return {name: float(own) if isinstance(own, str) and own[0].isdigit() else own for name, own in values.items()}
