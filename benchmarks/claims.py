"""What counts as a wrong answer."""

from collections.abc import Iterator

from benchmarks.journal import Record
from instances import Instance
from solver.checker import InvalidScheduleError, check_schedule


def wrong_claims(instance: Instance, result: Record, bound: int | None, lower: int, upper: int) -> Iterator[str]:
    """`result` has the keys of `--json`. `lower` is a proved bound, and some schedule reaches `upper`."""
    status, proved = result["status"], result["lower_bound"] or 0
    if status == "infeasible" and (bound is None or bound >= upper):
        yield f"it claims that there is no schedule, but one of {upper} is known"
    if proved > upper:
        yield f"it claims a lower bound of {proved}, but a schedule of {upper} is known"
    if result["starts"] is None:
        if status in ("feasible", "optimal"):
            yield f"it claims {status} without a schedule"
        return
    try:
        makespan = check_schedule(instance, result["starts"], bound)
    except InvalidScheduleError as error:
        yield f"its schedule is invalid: {error}"
        return
    if makespan != result["makespan"]:
        yield f"it claims a makespan of {result['makespan']}, but its schedule takes {makespan}"
    if makespan < max(lower, proved):
        yield f"its schedule of {makespan} beats the lower bound {max(lower, proved)}"
    if status == "optimal" and makespan > upper:
        yield f"it claims that {makespan} is optimal, but a schedule of {upper} is known"
