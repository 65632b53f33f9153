"""One attempt at one instance, as a worker makes it."""

import hashlib
import math
import time
from collections.abc import Mapping
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from benchmarks.journal import Record
from instances import Instance, load, published
from solver import Params, Progress, raise_lower_bound, solve, verify_certificate
from solver.modes.forecast import Forecast
from solver.native.jit import COMPILING
from solver.version import SEARCH_VERSION

PRESET = "long"  # by name, so that the table's commands outlive a change of the default
_LOG_HOPELESS = 60.0


class Attempt(NamedTuple):
    """They sort by what they may cost."""

    work_limit: int
    name: str
    bound: int | None  # None: only forecast what a record would cost
    file: Path
    folder: Path  # for its certificate


def execute(_: Mapping[str, Any], attempt: Attempt) -> Record:
    instance = load(attempt.file)
    make = _forecast if attempt.bound is None else _prove
    return make(instance, Params.preset(PRESET, instance.problem), attempt) | {"search_version": SEARCH_VERSION}


def _forecast(instance: Instance, params: Params, attempt: Attempt) -> Record:
    """Climb for a short while, and extend the growth of the cost to the published bound."""
    rungs: dict[int, int] = {}

    def note(progress: Progress) -> None:
        rungs.setdefault(progress.lower_bound - 1, progress.branches)

    result = raise_lower_bound(instance, params=params, work_limit=attempt.work_limit, on_progress=note)
    assert result.lower_bound is not None
    forecast = Forecast([(bound, count * result.work // max(result.branches, 1)) for bound, count in rungs.items()])
    bound = max(published.entries()[attempt.name].lower, result.lower_bound - 1)
    # So short a climb shows the growth poorly, so the usual growth counts as much.
    log_factor = min(fmean(own.log_factor(result.lower_bound, bound) for own in (forecast, Forecast())), _LOG_HOPELESS)
    return {"status": "forecast", "bound": bound, "factor": math.exp(log_factor), "seconds": result.seconds}


def _prove(instance: Instance, params: Params, attempt: Attempt) -> Record:
    """It starts from nothing, so that one command repeats it and gives the same certificate."""
    path = attempt.folder / f"{attempt.name}-{attempt.bound}.cert"
    result = solve(instance, attempt.bound, params=params, work_limit=attempt.work_limit, certificate=path)
    record: Record = {key: getattr(result, key) for key in ("status", "work", "seconds")}
    if result.status == "feasible":
        record |= {"makespan": result.makespan, "starts": result.starts}
    elif result.status == "infeasible":
        began = time.process_time() - COMPILING.cpu
        record["fault"] = verify_certificate(instance, path, attempt.bound).reason
        record |= {"check_seconds": time.process_time() - COMPILING.cpu - began, "bytes": path.stat().st_size}
        with path.open("rb") as file:
            record["sha256"] = hashlib.file_digest(file, "sha256").hexdigest()
    return record
