"""Runs a mode, and turns where it stands into a checked result. Times count ticks."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from instances import InputError, Instance
from solver.certificates.coverage import require_certifiable
from solver.certificates.proofs import require_replaceable, write_certificate
from solver.checker import check_ticks, plan_of
from solver.checkpoint import in_sole_use, read_checkpoint
from solver.general.model import cost_unit, costs_of
from solver.modes.certificate import certify, proofs_kept
from solver.modes.conflict import evident_conflict
from solver.modes.decide import decide
from solver.modes.effort import Effort
from solver.modes.ladder import raise_bound
from solver.modes.minimise import minimise
from solver.modes.saver import Saver
from solver.modes.standing import Standing, prepared
from solver.params import Params
from solver.result import Progress, Ratings, Result, Statistics, Status
from solver.schedules.paths import simple_bound
from solver.threads import Threads


def answer(
    instance: Instance,
    bound: int | None,
    *,
    lower_only: bool,
    params: Params,
    seed: int,
    effort: Effort,
    on_progress: Callable[[Progress], object] | None,
    progress_interval: float,
    workers: int,
    checkpoint: Path | None,
    certificate: Path | None,
    ratings: Ratings | None,
    frozen: bool = False,
) -> tuple[Result, str | None]:
    """The result, and why its certificate could not be written, if so."""
    if certificate:
        require_certifiable(instance)
        require_replaceable(certificate)
    if reason := evident_conflict(instance):
        result = _no_schedule(instance, effort, reason)
        if certificate:
            return result, _fault_of(partial(write_certificate, certificate, instance, instance.horizon), effort)
        return result, None
    model, starts, modes = prepared(instance)
    standing = Standing(model, params, seed, effort, Threads(workers), on_progress, simple_bound(model), starts, modes)
    with ExitStack() as stack:
        if checkpoint:
            stack.enter_context(in_sole_use(checkpoint))
            standing.resume(read_checkpoint(checkpoint, instance, model))
        stack.enter_context(proofs_kept(standing, certificate, checkpoint))
        with _watched(standing, Saver(checkpoint, instance, standing) if checkpoint else None, progress_interval):
            if bound is not None:
                decide(standing, bound // cost_unit(model), ratings, frozen)
            elif standing.lower < standing.upper:
                standing.require_searchable(standing.upper - 1)
                standing.announce()
                if costs_of(model) and standing.is_open:
                    standing.bound_by_root()
                if lower_only:
                    raise_bound(standing, ratings)
                else:
                    minimise(standing)
        result = _result(instance, standing, bound)
        if certificate and (bound is None or result.status == "infeasible"):
            return result, _fault_of(partial(certify, certificate, instance, standing, result), effort)
    return result, None


def _fault_of(write: Callable[[], None], effort: Effort) -> str | None:
    try:
        write()
    except InputError as error:
        return str(error)
    except KeyboardInterrupt:
        effort.limit = "interrupt"
        return "it was interrupted"
    return None


@contextmanager
def _watched(standing: Standing, saver: Saver | None, progress_interval: float) -> Iterator[None]:
    """Reports and saves along the way, and turns Ctrl-C into a limit."""

    def on_pause() -> None:
        standing.announce_if_silent_for(progress_interval)
        if saver:
            saver.save_if_due()

    standing.effort.on_pause = on_pause
    try:
        yield
    except KeyboardInterrupt:
        standing.effort.limit = "interrupt"
    finally:
        standing.effort.on_pause = None  # or the searches' memory would wait for the collector of cycles
        standing.threads.close()
        if saver:
            saver.save()


def _hard_limits(instance: Instance) -> str:
    """All else can be met by running the tasks one after another."""
    kinds = {"deadlines": instance.deadlines, "links": instance.links, "limits on consumables": instance.consumables}
    return " and ".join(name for name, given in kinds.items() if given is not None)


def _no_schedule(instance: Instance, effort: Effort, reason: str) -> Result:
    return Result(
        status="infeasible",
        objective=instance.objective,
        makespan=None,
        lower_bound=None,
        starts=None,
        reason=reason,
        **_spent(effort),
    )


def _spent(effort: Effort) -> dict[str, Any]:
    return {
        "branches": effort.branches,
        "fails": effort.fails,
        "restarts": effort.restarts,
        "work": max(effort.work, 1),
        "longest_work": max(effort.longest_work, 1),
        "seconds": effort.seconds,
    }


def _status(lower: int, upper: int | None, bound: int | None) -> Status:
    if upper is None:
        return "infeasible" if bound is not None and lower > bound else "unknown"
    if bound is None:
        return "optimal" if lower == upper else "feasible"
    return "feasible" if upper <= bound else "infeasible" if lower > bound else "unknown"


def _result(instance: Instance, standing: Standing, bound: int | None) -> Result:
    effort, unit, run = standing.effort, standing.model.unit, standing.last_run
    lower, upper = standing.lower * cost_unit(standing.model), standing.upper * cost_unit(standing.model)
    if standing.starts is None and lower >= upper:
        return _no_schedule(instance, effort, f"no schedule meets all the {_hard_limits(instance)}")
    if lower > upper:
        raise AssertionError(f"the solver proved a bound of {lower} beside a schedule of {upper}: please report this")
    status = _status(lower, None if standing.starts is None else upper, bound)
    starts = standing.starts * unit if standing.starts is not None and status in ("feasible", "optimal") else None
    modes = None if starts is None or standing.modes is None else standing.modes - instance.first_modes[:-1]
    is_settled = status == "optimal" or (bound is not None and status != "unknown")
    ratings = run.ratings() if run else None
    return Result(
        status=status,
        objective=instance.objective,
        cost=None if starts is None else check_ticks(instance, starts, upper, modes=modes),
        makespan=None if starts is None else int(plan_of(instance, starts, modes).ends.max()),
        lower_bound=lower,
        starts=None if starts is None else starts.tolist(),
        modes=None if modes is None else modes.tolist(),
        limit=None if is_settled else effort.limit,
        statistics=run.statistics() if run else Statistics(),
        ratings=ratings and replace(ratings, fingerprint=instance.fingerprint),
        **_spent(effort),
    )
