"""What a worker does for CP-SAT or CP Optimizer on a scheduling instance. A run's work is its time."""

import sys
from collections.abc import Callable, Mapping
from functools import cache

from instances import Instance
from solver.checker import InvalidScheduleError, check_ticks
from tuner.findings import Values
from tuner.runs import BROKEN, CRASHED, UNFINISHED, UNFIT, WORK_PER_SECOND, Job, Outcome
from tuner.targets.peers.peer import Native, Peer
from tuner.targets.peers.process import REFUSED, Peers
from tuner.targets.scheduling.soundness import NO_SCHEDULE, PROVED, worst_cost

_peers = cache(Peers)  # its process ends with the worker


def run_job(
    peer: Peer, threads: int, sender: Callable[[Values], Native], shared: Mapping[str, Instance], job: Job
) -> Outcome:
    """The solver is given the very text that `parameters.txt` would hold."""
    instance, cap, parameters = shared[job.instance], job.cap / WORK_PER_SECOND, peer.text(sender(job.params))
    answer = _peers(sys.executable).ask(peer.program, instance, job.bound, job.seed, cap, threads, parameters)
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
    status, seconds, work = answer["status"], answer["seconds"], round(answer["seconds"] * WORK_PER_SECOND)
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
    return Outcome(status, work, answer["branches"], seconds, makespan, None, lower_bound, {"effort": answer["effort"]})
