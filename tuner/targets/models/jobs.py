"""What a worker does with one of the user's models. A run's work is its time."""

import base64
from collections.abc import Callable, Mapping
from functools import cache

from instances.gaps import NO_RESULT, relative_difference
from tuner.findings import Values
from tuner.runs import BROKEN, CRASHED, UNFINISHED, WORK_PER_SECOND, Job, Outcome
from tuner.targets.helper import Helper
from tuner.targets.outside.listing import Item
from tuner.targets.peers.peer import Native, Peer
from tuner.targets.peers.process import ask_patiently

SOLVED = ("optimal", "infeasible")
NO_SOLUTION = "no_solution"  # within the limit

_LEAST_GAP = 1e-9  # of a run that is not solved, as where a later objective is still open
_helper = cache(lambda: Helper.of_module("tuner.targets.models.exported"))  # its process ends with the worker


def run_job(
    peer: Peer, threads: int, sender: Callable[[Values], Native], judged: str, shared: Mapping[str, Item], job: Job
) -> Outcome:
    """`judged` is the objective's name. The solver is given the very text that `parameters.txt` would hold."""
    item, cap = shared[job.instance], job.cap / WORK_PER_SECOND
    request = {"peer": peer.program, "key": item.fingerprint, "seed": job.seed, "cap": cap, "threads": threads}
    request |= {"parameters": peer.text(sender(job.params)), "permuted": bool(job.options.get("permuted"))}
    if (answer := ask_patiently(_helper(), request)).get("is_lacking"):
        answer = ask_patiently(_helper(), request | {"packed": base64.b64encode(item.value.packed).decode()})
    if "error" in answer:
        return Outcome(BROKEN if answer.get("is_missing") else CRASHED, message=answer["error"])
    status, seconds, value, bound = (answer[key] for key in ("status", "seconds", "value", "bound"))
    details = {"objective_value": value, "objective_bound": bound, "slack": answer["slack"], "effort": answer["effort"]}
    work, sense = round(seconds * WORK_PER_SECOND), item.value.sense
    if status not in SOLVED:
        work = max(work, job.cap)
        status = UNFINISHED if job.cap != job.limit else NO_SOLUTION if value is None else status
    if judged == "solve":
        gap = 1.0 if value is None or bound is None else max(abs(relative_difference(value, bound)), _LEAST_GAP)
        details["gap"] = 0.0 if status in SOLVED else gap
        seconds = max(seconds, work / WORK_PER_SECOND)  # giving up early is not fast
    elif judged == "value":
        details["cost"] = NO_RESULT if value is None else sense * value
    else:
        details["cost"] = -NO_RESULT if status == "infeasible" else NO_RESULT if bound is None else -sense * bound
    return Outcome(status, work, answer["branches"], seconds, details=details)
