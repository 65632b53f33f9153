"""What a worker does. A job's options are:

lower_bound  raise the lower bound, where a job with no bound would otherwise minimise
clock        end at the limit by the clock, as a user's run does, and not by the work
threads      the solver's own workers
statistics   also report what the search measured
carry        these seeds in turn, each starting from the last one's ratings; then the last again, with them frozen
steps        report each move of the bounds, and stop once the lower one is at this value, if it is not None
"""

import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from typing import Any

from instances import Instance
from solver import Params, Progress, Result, raise_lower_bound, solve
from tuner.runs import BROKEN, UNFINISHED, WORK_PER_SECOND, Job, Outcome
from tuner.targets.peers.process import Peers
from tuner.targets.scheduling.soundness import NO_SCHEDULE, PROVED, worst_cost

Record = dict[str, Any]

_compiled: set[str] = set()
_peers = cache(Peers)  # its process ends with the worker


class _BoundReachedError(Exception):
    pass


def run_job(shared: Mapping[str, Instance], job: Job, threads: int = 1) -> Outcome:
    instance = shared[job.instance].in_ticks
    if "peer" in job.params:
        return _ask_peer(instance, job)
    try:
        _compile_for(instance)
    except Exception as error:
        return Outcome(BROKEN, message=f"{type(error).__name__}: {error}")
    arguments: Record = {"params": Params(**job.params), "seed": job.seed, "work_limit": job.cap}
    if job.limit and "clock" in job.options:
        arguments |= {"time_limit": job.limit / WORK_PER_SECOND, "work_limit": job.cap if job.cap < job.limit else None}
    if "carry" in job.options:
        return _carry_ratings(instance, job, arguments)
    if "steps" in job.options:
        return _climb(instance, job, arguments)
    search = raise_lower_bound if "lower_bound" in job.options else partial(solve, bound=job.bound)
    if threads == 1:
        return _outcome(instance, job, search(instance, **arguments))
    arguments |= {"workers": threads, "work_limit": None, "time_limit": job.cap / WORK_PER_SECOND}
    began = time.perf_counter()
    return _outcome(instance, job, _by_the_clock(search(instance, **arguments), time.perf_counter() - began))


def _by_the_clock(result: Result, seconds: float) -> Result:
    """With several threads, a run's work is its time by the clock."""
    limit = "work" if result.limit == "time" else result.limit
    return replace(result, seconds=seconds, work=round(seconds * WORK_PER_SECOND), limit=limit)


def _compile_for(instance: Instance) -> None:
    if instance.fingerprint not in _compiled:
        from solver.compilation import warm_up

        warm_up([instance])
        _compiled.add(instance.fingerprint)


def _outcome(instance: Instance, job: Job, result: Result) -> Outcome:
    is_capped = result.limit == "work" and job.cap != job.limit
    if result.cost is None and job.bound is None and not is_capped:
        status, lower_bound = (
            (PROVED, worst_cost(instance)) if result.status == PROVED else (NO_SCHEDULE, result.lower_bound)
        )
        return Outcome(status, result.work, result.branches, result.seconds, worst_cost(instance), None, lower_bound)
    return Outcome(
        UNFINISHED if is_capped else result.status,
        max(result.work, job.cap) if is_capped else result.work,
        result.branches,
        result.seconds,
        result.cost,
        lower_bound=result.lower_bound,
        details=_statistics(result) if "statistics" in job.options else None,
    )


def _statistics(result: Result) -> Record:
    return {
        "rolled_back_share": result.statistics.rolled_back_share,
        "local_ratings": [round(mean, 3) for mean in result.statistics.mean_local_rating_by_depth],
    }


def _ask_peer(instance: Instance, job: Job) -> Outcome:
    assert job.bound is not None
    answer = _peers(job.params["python"]).solve(job.params["peer"], instance, job.bound, job.seed, job.params["cap"])
    work = job.cap if answer["status"] == UNFINISHED else 0  # it counts none
    return Outcome(answer["status"], work, answer["branches"], answer["seconds"])


def _carry_ratings(instance: Instance, job: Job, arguments: Record) -> Outcome:
    results: list[Result] = []
    for seed in job.options["carry"]:
        arguments |= {"seed": seed, "ratings": results[-1].ratings if results else None}
        results.append(solve(instance, job.bound, **arguments))
    results.append(solve(instance, job.bound, freeze_ratings=True, **arguments))
    fields = ("status", "seconds", "branches", "work")
    return _outcome(instance, job, results[0])._replace(
        details=[{key: getattr(own, key) for key in fields} | {"makespan": own.cost} for own in results]
    )


def _climb(instance: Instance, job: Job, arguments: Record) -> Outcome:
    steps: list[Record] = []
    enough = job.options["steps"]

    def note(progress: Progress | Result) -> None:
        seconds = progress.elapsed if isinstance(progress, Progress) else progress.seconds
        if seconds <= arguments["time_limit"] or not steps:  # the last slice of the search may run over
            steps.append({"lower_bound": progress.lower_bound, "makespan": progress.cost, "seconds": seconds})
        if enough is not None and (progress.lower_bound or 0) >= enough:
            raise _BoundReachedError

    with suppress(_BoundReachedError):
        result = raise_lower_bound(instance, on_progress=note, workers=job.options.get("threads", 1), **arguments)
        if not steps:  # no search was needed
            note(result)
        if result.status == PROVED:
            return Outcome(PROVED, details=steps)
    return Outcome("feasible", **steps[-1], details=steps)
