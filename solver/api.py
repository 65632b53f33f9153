"""The solver's public functions. They check their arguments, and load numba only when they run."""

import os
from collections.abc import Callable
from numbers import Integral
from typing import Any

from instances import InputError, Instance
from instances.labels import Time
from solver import checks
from solver.params import Params
from solver.presets import DEFAULT_PRESET
from solver.result import CertificateError, Interrupted, Progress, Ratings, Result
from solver.units import progress_in_own_unit, result_in_own_unit

MOST_WORKERS = 1024


def solve(
    instance: Instance,
    bound: Time | None = None,
    *,
    params: Params | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    work_limit: int | None = None,
    branch_limit: int | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    ratings: Ratings | None = None,
    workers: int = 1,
    checkpoint: str | os.PathLike[str] | None = None,
    certificate: str | os.PathLike[str] | None = None,
    progress_interval: float | None = None,
    freeze_ratings: bool = False,
) -> Result:
    """Minimise the instance's objective or, given a `bound`, decide whether some schedule costs no more.

    The bound, the result and the progress are in the instance's own unit of time, with decimals if its table has them.
    Short of a time limit, the result depends on the arguments alone. `on_progress` is called when either bound moves,
    and also after `progress_interval` seconds without a move. The `workers` are threads that share one search. A
    `checkpoint` is a file that the solve continues from, if it exists, and keeps up to date. A `certificate` is a file
    for the proof of the lower bound; with a `bound`, it is written only if that is refuted.
    With a `bound`, the search can start from an earlier result's `ratings`, and `freeze_ratings` stops it learning.
    Ctrl-C raises `Interrupted`, which holds the result so far. So does the `CertificateError` of a failed write.
    """
    if bound is None and (ratings is not None or freeze_ratings):
        raise InputError("ratings and freeze_ratings need a bound")
    limits = _limits(time_limit, work_limit, branch_limit)
    options = _long_run_options(workers, checkpoint, certificate, progress_interval)
    options |= {"lower_only": False, "on_progress": on_progress, "frozen": bool(freeze_ratings)}
    return _run(instance, bound, params, seed, limits, ratings, **options)


def raise_lower_bound(
    instance: Instance,
    *,
    params: Params | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    work_limit: int | None = None,
    branch_limit: int | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    ratings: Ratings | None = None,
    workers: int = 1,
    checkpoint: str | os.PathLike[str] | None = None,
    certificate: str | os.PathLike[str] | None = None,
    progress_interval: float | None = None,
) -> Result:
    """Prove ever higher lower bounds, until a limit or the optimum. With a `time_limit`, it plans for that time."""
    limits = _limits(time_limit, work_limit, branch_limit)
    options = _long_run_options(workers, checkpoint, certificate, progress_interval)
    return _run(instance, None, params, seed, limits, ratings, lower_only=True, on_progress=on_progress, **options)


def _run(
    instance: Instance,
    bound: Time | None,
    params: Params | None,
    seed: int,
    limits: tuple[float, int, int],
    ratings: Ratings | None,
    on_progress: Callable[[Progress], object] | None,
    **options: Any,
) -> Result:
    checks.require_instance(instance)
    ticks = checks.bound_in_ticks(bound, instance)
    if not isinstance(params, Params | None):
        raise InputError(f"params must be a Params, such as Params.preset() returns, got {type(params).__name__}")
    if ratings is not None and (not isinstance(ratings, Ratings) or ratings.fingerprint != instance.fingerprint):
        raise InputError("ratings must be those of an earlier result for the same instance")
    if on_progress is not None and not callable(on_progress):
        raise InputError(f"on_progress must be a function, got {on_progress!r}")
    seed = checks.whole("seed", seed)
    if options["checkpoint"]:
        from solver.archive import require_within_limits

        require_within_limits(options["checkpoint"])

    from solver.modes.answer import answer
    from solver.modes.effort import Effort

    params = params or Params.preset(DEFAULT_PRESET, instance.problem)
    options["on_progress"] = on_progress and (lambda progress: on_progress(progress_in_own_unit(progress, instance)))
    effort = Effort(*limits)
    result, fault = answer(instance, ticks, params=params, seed=seed, effort=effort, ratings=ratings, **options)
    result = result_in_own_unit(result, instance)
    unwritten = CertificateError(f"the certificate was not written: {fault}", result) if fault else None
    if effort.limit == "interrupt":
        raise Interrupted(result) from unwritten
    if unwritten:
        raise unwritten
    return result


def _limits(seconds: object, work: object, branches: object) -> tuple[float, int, int]:
    return (
        checks.seconds("time_limit", seconds),
        checks.count("work_limit", work),
        checks.count("branch_limit", branches),
    )


def _long_run_options(workers: object, checkpoint: object, certificate: object, interval: object) -> dict[str, Any]:
    if not isinstance(workers, Integral) or isinstance(workers, bool) or not 1 <= int(workers) <= MOST_WORKERS:
        raise InputError(f"workers must be a whole number from 1 to {MOST_WORKERS}, got {workers!r}")
    saved, proof = checks.path("checkpoint", checkpoint), checks.path("certificate", certificate)
    if saved and proof and saved.resolve() == proof.resolve():
        raise InputError("checkpoint and certificate must be two different files")
    seconds = checks.seconds("progress_interval", interval)
    return {"checkpoint": saved, "certificate": proof, "workers": int(workers), "progress_interval": seconds}
