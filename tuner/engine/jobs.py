"""What a worker does. Workers import this module, so it stays light."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from instances import Instance

BROKEN = "broken"  # the status when the machine, not the configuration, is at fault

_compiled: set[str] = set()


class Job(NamedTuple):
    instance: str  # its fingerprint, under which the pool shares it
    bound: int | None
    params: dict[str, Any]
    seed: int
    cap: int


class Outcome(NamedTuple):
    status: str
    work: float = 0
    branches: int = 0
    seconds: float = 0.0
    makespan: int | None = None
    message: str | None = None


class Measurement(NamedTuple):
    """An experiment's job: `function(instance, **arguments)`. The arguments and the result are fit for JSON."""

    instance: str
    function: Callable[..., Any]
    arguments: dict[str, Any]


def run_job(shared: Mapping[str, Instance], job: Job | Measurement) -> Any:
    try:
        _compile_for(shared[job.instance])
    except Exception as error:
        return Outcome(BROKEN, message=f"{type(error).__name__}: {error}")
    if isinstance(job, Measurement):
        return job.function(shared[job.instance], **job.arguments)
    from solver import Params, solve

    result = solve(shared[job.instance], job.bound, params=Params(**job.params), seed=job.seed, work_limit=job.cap)
    work = max(result.work, job.cap) if result.limit == "work" else result.work
    return Outcome(str(result.status), work, result.branches, result.seconds, result.makespan)


def _compile_for(instance: Instance) -> None:
    if instance.fingerprint not in _compiled:
        from solver.compilation import warm_up

        warm_up([instance])
        _compiled.add(instance.fingerprint)
