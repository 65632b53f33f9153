"""From what an outside target reports to the outcome of its run."""

import math

from tuner.runs import CRASHED, TIMEOUT, UNFINISHED, WORK_PER_SECOND, Job, Outcome
from tuner.targets.outside.target import REJECTED

DONE = "done"


def fault_in(cost: float) -> str | None:
    return None if math.isfinite(cost) else REJECTED if cost > 0 else f"the cost is {cost}"


def finished(cost: float, time: float, seconds: float) -> Outcome:
    """`time` is what budgets count, and `seconds` what it took by our clock."""
    return Outcome(DONE, max(round(min(time * WORK_PER_SECOND, 2**62)), 1), 0, seconds, details={"cost": cost})


def out_of_time(job: Job, seconds: float, cost: float, bound: float = 0.0) -> Outcome:
    """Where time is what is tuned. The `cost` is for a run that had its whole limit. Budgets count its `bound`."""
    if job.cap != job.limit:
        return Outcome(UNFINISHED, max(job.cap, bound * WORK_PER_SECOND), 0, seconds)
    return Outcome(TIMEOUT, job.cap, 0, seconds, details={"cost": cost})


def failed(message: str, seconds: float = 0.0) -> Outcome:
    return Outcome(CRASHED, round(seconds * WORK_PER_SECOND), 0, seconds, message=message.replace("\0", "\\0"))
