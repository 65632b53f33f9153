"""Stopping the study when the solver contradicts what is known."""

import shlex

from tuner.engine.cache import PROVED, Answer, Request
from tuner.errors import ContradictionError


def check_answer(request: Request, answer: Answer) -> None:
    case = request.case
    feasible = case.entry.feasible
    if answer.status == PROVED and case.bound is not None and feasible is not None and case.bound >= feasible:
        claim = f"proved bound {case.bound} infeasible, but a schedule of makespan {feasible} is known"
    elif answer.makespan is not None and answer.makespan <= case.infeasible:
        claim = f"found a schedule of makespan {answer.makespan}, but bound {case.infeasible} was proved infeasible"
    else:
        return
    raise ContradictionError(
        f"on {case.entry.instance.name} the solver {claim}. This is a fault in the solver, and the study's results "
        f"cannot be trusted. To reproduce it:\n{reproduction(request)}"
    )


def reproduction(request: Request) -> str:
    entry = request.case.entry
    words = ["python", "-m", "solver", entry.source, "--seed", str(request.seed)]
    if entry.position is not None:
        words += ["--instance", str(entry.position)]
    if request.case.bound is not None:
        words += ["--bound", str(request.case.bound)]
    return f"{shlex.join(words)} {request.configuration.flags()}"
