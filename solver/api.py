"""The solver's public functions. They check their arguments, and load numba only when they run."""

import math
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any

from instances import InputError, Instance
from solver.params import Params
from solver.presets import DEFAULT_PRESET
from solver.result import Progress, Ratings, Result

LARGEST_COUNT = 1 << 58  # a larger limit is as good as none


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
    freeze_ratings: bool = False,
) -> Result:
    """Minimise the makespan or, given a `bound`, decide whether some schedule ends by then.

    Short of a time limit, the result depends on the arguments alone. `on_progress` is called when either bound moves.
    With a `bound`, the search can start from an earlier result's `ratings`, and `freeze_ratings` stops it learning.
    Ctrl-C raises `Interrupted`, which holds the result so far.
    """
    if bound is None and (ratings is not None or freeze_ratings):
        raise InputError("ratings and freeze_ratings need a bound")
    bound = None if bound is None else _whole("bound", bound)
    limits = (time_limit, work_limit, branch_limit)
    return _run(
        instance,
        bound,
        params,
        seed,
        limits,
        ratings,
        lower_only=False,
        on_progress=on_progress,
        frozen=bool(freeze_ratings),
    )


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
) -> Result:
    """Prove ever higher lower bounds, until a limit or the optimum."""
    limits = (time_limit, work_limit, branch_limit)
    return _run(instance, None, params, seed, limits, ratings, lower_only=True, on_progress=on_progress)


def _run(
    instance: Instance,
    bound: int | None,
    params: Params | None,
    seed: int,
    limits: tuple[float | None, int | None, int | None],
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
    checked = _seconds(limits[0]), _count("work_limit", limits[1]), _count("branch_limit", limits[2])

    from solver.modes.answer import answer
    from solver.modes.effort import Effort

    params = params or Params.preset(DEFAULT_PRESET, instance.problem)
    return answer(instance, bound, params=params, seed=seed, effort=Effort(*checked), ratings=ratings, **options)


def _whole(name: str, value: object) -> int:
    is_whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if not is_whole or isinstance(value, bool) or value < 0:  # type: ignore[operator]
        raise InputError(f"{name} must be a whole number from 0, got {value!r}")
    return int(value)  # type: ignore[call-overload]


def _count(name: str, value: object) -> int:
    return LARGEST_COUNT if value is None or value == math.inf else min(_whole(name, value), LARGEST_COUNT)


def _seconds(value: object) -> float:
    if value is None:
        return math.inf
    if not isinstance(value, Real) or isinstance(value, bool) or value != value or value < 0:
        raise InputError(f"time_limit must be a number of seconds from 0, got {value!r}")
    return float(value) if value < LARGEST_COUNT else math.inf
