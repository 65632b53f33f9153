"""Stopping the study when the solver contradicts what is known."""

import shlex
from typing import NoReturn

from tuner.cases.case import Case, Entry
from tuner.configuration import Configuration
from tuner.engine.cache import PROVED, Answer, Request
from tuner.errors import ContradictionError


def check_answer(request: Request, answer: Answer) -> None:
    case = request.case
    proved = case.bound if answer.status == PROVED else None
    if claim := _false_claim(proved, answer.makespan, case.infeasible, case.entry.feasible):
        _stop(case.entry, claim, reproduction(request))


def check_bounds(
    configuration: Configuration,
    entry: Entry,
    seed: int,
    lower: int | None,
    makespan: int | None,
    known_lower: int | None,
) -> None:
    """The same for a run that raised the lower bound."""
    if claim := _false_claim(None if lower is None else lower - 1, makespan, (known_lower or 0) - 1, entry.feasible):
        _stop(entry, claim, f"{reproduction(Request(configuration, Case(entry, None), seed, 0))} --lower-bound")


def reproduction(request: Request) -> str:
    entry = request.case.entry
    words = ["python", "-m", "solver", entry.source, "--seed", str(request.seed)]
    if entry.position is not None:
        words += ["--instance", str(entry.position)]
    if request.case.bound is not None:
        words += ["--bound", str(request.case.bound)]
    return f"{shlex.join(words)} {request.configuration.flags()}"


def _false_claim(proved: int | None, makespan: int | None, infeasible: int, feasible: int | None) -> str | None:
    if proved is not None and feasible is not None and proved >= feasible:
        return f"proved bound {proved} infeasible, but a schedule of makespan {feasible} is known"
    if makespan is not None and makespan <= infeasible:
        return f"found a schedule of makespan {makespan}, but bound {infeasible} was proved infeasible"
    return None


def _stop(entry: Entry, claim: str, command: str) -> NoReturn:
    raise ContradictionError(
        f"on {entry.instance.name} the solver {claim}. This is a fault in the solver, and the study's results "
        f"cannot be trusted. To reproduce it:\n{command}"
    )
