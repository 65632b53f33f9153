"""Stopping the study when the solver contradicts what is known, or what it said before."""

import math
from collections.abc import Callable

from tuner.errors import ContradictionError
from tuner.runs import Answer, Outcome, Request

PROVED = "infeasible"  # with no bound, there is no schedule at all; the horizon is then its makespan and lower bound
NO_SCHEDULE = "no_schedule"  # none was found in time; the run counts with the horizon as its makespan


def found_makespan(answer: Answer | Outcome) -> int | None:
    """That of a real schedule."""
    return None if answer.status in (PROVED, NO_SCHEDULE) else answer.makespan


class Checker:
    def __init__(self, reproduction: Callable[[Request], str]) -> None:
        self._reproduction = reproduction
        self._seen: dict[str, tuple[int, float]] = {}  # the highest infeasible bound and the shortest makespan

    def __call__(self, request: Request, answer: Answer) -> None:
        if "peer" in request.configuration.active:
            return
        case, entry = request.case, request.case.known
        infeasible, feasible = self._seen.get(case.instance.fingerprint, (-1, math.inf))
        infeasible, feasible = max(infeasible, entry.infeasible), min(feasible, entry.feasible or math.inf)
        proved = (answer.lower_bound or 0) - 1
        if answer.status == PROVED:
            proved = entry.instance.horizon if case.bound is None else case.bound
        makespan = math.inf if (found := found_makespan(answer)) is None else found
        text = entry.instance.labels.text
        if proved >= feasible:
            claim = f"proved bound {text(proved)} infeasible, but a schedule of makespan {text(feasible)} is known"
        elif makespan <= infeasible:
            claim = f"found a schedule of makespan {text(makespan)}, but bound {text(infeasible)} was proved infeasible"
        else:
            self._seen[case.instance.fingerprint] = max(infeasible, proved), min(feasible, makespan)
            return
        raise ContradictionError(
            f"on {case.instance.name} the solver {claim}. This is a fault in the solver, and the study's results "
            f"cannot be trusted. To reproduce it:\n{self._reproduction(request)}"
        )
