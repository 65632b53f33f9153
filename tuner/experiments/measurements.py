"""What a worker does for an experiment. Each call is stored whole, so it is also the unit of resuming."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from typing import Any

from instances import Instance
from solver import Params, Progress, Result, raise_lower_bound, solve
from tuner.peers.process import CP_OPTIMIZER, Peers

Record = dict[str, Any]

_peers = cache(Peers)  # its process ends with the worker


class _TargetReachedError(Exception):
    pass


def back_to_back(instance: Instance, bound: int, seed: int, entrants: Sequence[Record]) -> list[Record]:
    """An entrant has a `cap`, and either our `params` or the `python` that runs CP Optimizer."""
    return [
        _record(solve(instance, bound, params=Params(**entrant["params"]), seed=seed, work_limit=entrant["cap"]))
        if "params" in entrant
        else {"work": 0, **_peers(entrant["python"]).solve(CP_OPTIMIZER, instance, bound, seed, entrant["cap"])}
        for entrant in entrants
    ]


def carry_ratings(instance: Instance, bound: int, seeds: Sequence[int], params: Record, cap: int) -> list[Record]:
    """A run for each seed, each starting from the last one's ratings; then the last again, with them frozen."""
    options: Record = {"params": Params(**params), "work_limit": cap}
    results: list[Result] = []
    for seed in seeds:
        ratings = results[-1].ratings if results else None
        results.append(solve(instance, bound, seed=seed, ratings=ratings, **options))
    results.append(solve(instance, bound, seed=seeds[-1], ratings=ratings, freeze_ratings=True, **options))
    return [_record(result) for result in results]


def climb(instance: Instance, params: Record, seed: int, seconds: float, target: int | None) -> list[Record]:
    """Each move of the bounds, until the time is up or the lower one is at `target`. Only stopping knows of that."""
    steps: list[Record] = []

    def note(progress: Progress) -> None:
        if progress.seconds <= seconds or not steps:  # the last slice of the search may run over
            steps.append({key: getattr(progress, key) for key in ("lower_bound", "makespan", "seconds")})
        if target is not None and progress.lower_bound >= target:
            raise _TargetReachedError

    with suppress(_TargetReachedError):
        result = raise_lower_bound(instance, params=Params(**params), seed=seed, time_limit=seconds, on_progress=note)
        if not steps:  # no search was needed
            steps.append({key: getattr(result, key) for key in ("lower_bound", "makespan", "seconds")})
    return steps


def _record(result: Result) -> Record:
    statistics = result.statistics
    return {key: getattr(result, key) for key in ("status", "seconds", "branches", "work", "makespan")} | {
        "rolled_back_share": statistics.rolled_back_share,
        "local_ratings": [round(mean, 3) for mean in statistics.mean_local_rating_by_depth],
    }
