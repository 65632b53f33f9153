"""The solver's public functions. They check their arguments, and load numba only when they run."""

import math
import os
from collections.abc import Callable
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from instances import InputError, Instance
from instances.text import expanded
from solver.params import Params
from solver.presets import DEFAULT_PRESET
from solver.result import Progress, Ratings, Result

LARGEST_COUNT = 1 << 58  # a larger limit is as good as none
MOST_WORKERS = 1024


def solve(
    instance: Instance,
    bound: int | None = None,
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
    """Minimise the makespan or, given a `bound`, decide whether some schedule ends by then.

    Short of a time limit, the result depends on the arguments alone. `on_progress` is called when either bound moves,
    and also after `progress_interval` seconds without a move. The `workers` are threads that share one search. A
    `checkpoint` is a file that the solve continues from, if it exists, and keeps up to date. A `certificate` is a file
    for the proof of the lower bound; with a `bound`, it is written only if that is refuted.
    With a `bound`, the search can start from an earlier result's `ratings`, and `freeze_ratings` stops it learning.
    Ctrl-C raises `Interrupted`, which holds the result so far.
    """
    if bound is None and (ratings is not None or freeze_ratings):
        raise InputError("ratings and freeze_ratings need a bound")
    bound = None if bound is None else _whole("bound", bound)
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
    bound: int | None,
    params: Params | None,
    seed: int,
    limits: tuple[float, int, int],
    ratings: Ratings | None,
    **options: Any,
) -> Result:
    if not isinstance(instance, Instance):
        raise InputError(
            f"instance must be an Instance, such as instances.load() returns, got {type(instance).__name__}"
        )
    if not isinstance(params, Params | None):
        raise InputError(f"params must be a Params, such as Params.preset() returns, got {type(params).__name__}")
    if ratings is not None and (not isinstance(ratings, Ratings) or ratings.fingerprint != instance.fingerprint):
        raise InputError("ratings must be those of an earlier result for the same instance")
    if options["on_progress"] is not None and not callable(options["on_progress"]):
        raise InputError(f"on_progress must be a function, got {options['on_progress']!r}")
    seed = _whole("seed", seed)

    from solver.modes.answer import answer
    from solver.modes.effort import Effort

    params = params or Params.preset(DEFAULT_PRESET, instance.problem)
    return answer(instance, bound, params=params, seed=seed, effort=Effort(*limits), ratings=ratings, **options)


def _limits(seconds: object, work: object, branches: object) -> tuple[float, int, int]:
    return _seconds("time_limit", seconds), _count("work_limit", work), _count("branch_limit", branches)


def _long_run_options(workers: object, checkpoint: object, certificate: object, interval: object) -> dict[str, Any]:
    if not isinstance(workers, Integral) or isinstance(workers, bool) or not 1 <= int(workers) <= MOST_WORKERS:
        raise InputError(f"workers must be a whole number from 1 to {MOST_WORKERS}, got {workers!r}")
    files = {"checkpoint": _path("checkpoint", checkpoint), "certificate": _path("certificate", certificate)}
    if len({path.resolve() for path in files.values() if path}) == 1 and all(files.values()):
        raise InputError("checkpoint and certificate must be two different files")
    return files | {"workers": int(workers), "progress_interval": _seconds("progress_interval", interval)}


def _path(name: str, value: object) -> Path | None:
    if value == "" or not isinstance(value, str | os.PathLike | None):
        raise InputError(f"{name} must be the name of a file, got {value!r}")
    return None if value is None else expanded(os.fspath(value))


def _whole(name: str, value: object) -> int:
    is_whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if not is_whole or isinstance(value, bool) or value < 0:  # type: ignore[operator]
        raise InputError(f"{name} must be a whole number from 0, got {value!r}")
    return int(value)  # type: ignore[call-overload]


def _count(name: str, value: object) -> int:
    return LARGEST_COUNT if value is None or value == math.inf else min(_whole(name, value), LARGEST_COUNT)


def _seconds(name: str, value: object) -> float:
    if value is None:
        return math.inf
    if not isinstance(value, Real) or isinstance(value, bool) or value != value or value < 0:
        raise InputError(f"{name} must be a number of seconds from 0, got {value!r}")
    return float(value) if value < LARGEST_COUNT else math.inf
