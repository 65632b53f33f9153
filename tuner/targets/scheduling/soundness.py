"""Stopping the study when the solver contradicts what is known, or what it said before."""

import math
from collections.abc import Callable

import numpy as np

from instances import Instance
from instances.objectives import NOUNS
from solver.checker import cost_of
from tuner.errors import ContradictionError
from tuner.runs import Answer, Outcome, Request

PROVED = "infeasible"  # with no bound, there is no schedule at all; the worst cost then stands for both ends
NO_SCHEDULE = "no_schedule"  # none was found in time; the run counts with the worst cost


def worst_cost(instance: Instance) -> int:
    """If there is any schedule, there is one that costs no more."""
    return cost_of(instance, np.full(instance.tasks, instance.horizon))


def found_makespan(answer: Answer | Outcome) -> int | None:
    """That of a real schedule. To the tuner, the makespan is whatever the instance minimises."""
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
        infeasible = max(infeasible, entry.infeasible)
        feasible = feasible if entry.feasible is None else min(feasible, entry.feasible)
        proved = (answer.lower_bound or 0) - 1
        if answer.status == PROVED:
            proved = worst_cost(entry.instance) if case.bound is None else case.bound
        makespan = math.inf if (found := found_makespan(answer)) is None else found
        text, noun = entry.instance.cost_labels.text, NOUNS[entry.instance.objective]
        if proved >= feasible:
            claim = f"proved bound {text(proved)} infeasible, but a schedule of {noun} {text(feasible)} is known"
        elif makespan <= infeasible:
            claim = f"found a schedule of {noun} {text(makespan)}, but bound {text(infeasible)} was proved infeasible"
        else:
            self._seen[case.instance.fingerprint] = max(infeasible, proved), min(feasible, makespan)
            return
        raise ContradictionError(
            f"on {case.instance.name} the solver {claim}. This is a fault in the solver, and the study's results "
            f"cannot be trusted. To reproduce it:\n{self._reproduction(request)}"
        )
