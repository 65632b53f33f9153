"""Checks a certificate: reads it, has hints found for it, and asks the trusted part for the verdict."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from instances import InputError, Instance
from instances.labels import Time
from instances.text import expanded, printable
from solver import checks
from solver.certificates.coverage import require_certifiable
from solver.certificates.format import Certificate, open_certificate
from solver.certificates.screen import screen
from solver.checker import InvalidScheduleError, check_ticks
from solver.verify import problem as classic
from solver.verify.derived import with_derived_resource
from solver.verify.general import problem as general
from solver.verify.general.implied import confirm
from solver.verify.problem import Ints, RefusedError

Check = tuple[classic.Problem | general.Problem, Callable[..., int], Iterator[Ints]]  # with its rules, and its steps


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """Times are in the instance's own unit."""

    is_proved: bool  # that no schedule has a makespan of `bound` or less
    bound: Time
    reason: str | None = None  # why not
    has_no_schedule: bool = False  # it is proved that there is none of any length
    makespan: Time | None = None  # of the certificate's schedule, if it has a valid one
    schedule_fault: str | None = None  # why its schedule is not valid
    is_optimal: bool = False  # it is proved that no schedule is shorter than that one

    def __bool__(self) -> bool:
        return self.is_proved


def verify_certificate(instance: Instance, path: str | os.PathLike[str], bound: Time | None = None) -> Verdict:
    """Does the file prove that no schedule of the instance ends by `bound`, which by default is the file's own claim?

    A file that cannot be read, or is past a limit, raises `InputError`.
    """
    checks.require_instance(instance)
    require_certifiable(instance)
    ticks, labels = checks.bound_in_ticks(bound, instance), instance.labels
    try:
        screen(file := expanded(os.fspath(path)))
        with open_certificate(file) as certificate:
            ticks = certificate.bound if ticks is None else ticks
            reason = _why_not_proved(instance, ticks, certificate)
    except InputError as error:
        raise error.within(printable(os.fspath(path))) from None
    makespan = fault = None
    try:
        if certificate.starts is not None:
            makespan = check_ticks(instance, certificate.starts, modes=certificate.modes)
    except InvalidScheduleError as error:
        fault = str(error)
    latest_useful_end = general.latest_useful_end if instance.is_general else classic.latest_useful_end
    return Verdict(
        is_proved=reason is None,
        bound=labels.from_ticks(ticks),
        reason=reason,
        has_no_schedule=reason is None and ticks >= latest_useful_end(instance),
        makespan=None if makespan is None else labels.from_ticks(makespan),
        schedule_fault=fault,
        is_optimal=reason is None and makespan == ticks + 1,
    )


def _classic_check(instance: Instance, bound: int, certificate: Certificate) -> Check:
    from solver.verify import rules, supply  # they load numba

    if certificate.derived:
        instance = with_derived_resource(instance, *certificate.derived)
    problem = classic.state_problem(instance, bound, certificate.implied.cliques)
    return problem, rules.compiled_check(), supply.steps_for(instance, problem, certificate.tokens)


def _general_check(instance: Instance, bound: int, certificate: Certificate) -> Check:
    from solver.verify.general import rules
    from solver.verify.general.supply import Supply

    orders, cliques = certificate.implied.orders, certificate.implied.cliques
    confirm(instance, orders, cliques)
    supply = Supply(instance, general.bound_in_units(instance, bound), certificate.implied)
    problem = general.state_problem(instance, bound, orders, cliques, supply.pools, supply.sums, supply.pads)
    return problem, rules.compiled_check(), supply.steps_for(certificate.tokens)


def _why_not_proved(instance: Instance, bound: int, certificate: Certificate) -> str | None:
    from solver.verify.assumptions import MOST_ENTRIES, REFUTED, TOO_LARGE, UNDECIDED, VERDICT, first_state

    prepare = _general_check if instance.is_general else _classic_check
    try:
        problem, check, batches = prepare(instance, bound, certificate)
        state = first_state(problem.least, problem.is_hopeless)
        while state.counters[VERDICT] == UNDECIDED and (steps := next(batches, None)) is not None:
            check(problem, state, steps)
    except RefusedError as error:
        return str(error)
    if state.counters[VERDICT] == TOO_LARGE:
        raise InputError(f"the proof is past the limit of {MOST_ENTRIES:,} stored changes or literals")
    return None if state.counters[VERDICT] == REFUTED else "a step of the proof does not follow by the rules"
