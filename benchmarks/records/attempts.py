"""One attempt at one instance, as a worker makes it."""

import hashlib
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.journal import Record
from benchmarks.records.open_instances import Open
from instances import Instance, load
from solver import Params, Progress, raise_lower_bound, solve, verify_certificate
from solver.model import Model
from solver.native.jit import COMPILING
from solver.propagation.derived import derive_resource
from solver.propagation.network import NARROW_ENERGY
from solver.version import SEARCH_VERSION

Changes = dict[str, Any]

PRESET = "long"  # by name, so that the table's commands outlive a change of the default
WITH_DERIVED = {"width_weight": 0.15}  # it saved about 15% on twenty of these projects, below their published bounds
FIRST_WORK = 500_000_000


class Attempt(NamedTuple):
    """It is also its key in the journal."""

    name: str
    bound: int | None  # None: only climb, to choose the settings and to see how the cost grows
    work_limit: int
    changes: Changes  # to the preset


class Job(NamedTuple):
    attempt: Attempt
    published: Open
    file: Path
    folder: Path  # for its certificate


def execute(_: Mapping[str, Any], job: Job) -> Record:
    instance, attempt, began = load(job.file), job.attempt, _cpu()
    if attempt.bound is None:
        record = _choose_settings(instance, job) | {"status": "climbed", "seconds": _cpu() - began}
    else:
        record = _prove(instance, job)
    return record | {"search_version": SEARCH_VERSION}


def _cpu() -> float:
    return time.process_time() - COMPILING.cpu


def _params(instance: Instance, changes: Changes) -> Params:
    return Params.preset(PRESET, instance.problem).replace(**changes)


def _try_deriving(instance: Instance, capacity: int) -> tuple[bool, int]:
    """Whether a run derives a resource, and the work that it spends on trying."""
    spent = []

    def spend(work: int) -> bool:
        spent.append(work)
        return True

    return instance.problem == "rcpsp" and derive_resource(Model.of(instance), capacity, spend) is not None, sum(spent)


def _choose_settings(instance: Instance, job: Job) -> Record:
    """The family's, with or without a derived resource, whichever climbs higher, or else sooner."""
    attempt, capacity = job.attempt, NARROW_ENERGY // job.published.upper  # the most for the quicker kernels
    climbs = [_climb(instance, attempt.changes, attempt.work_limit, 0)]
    is_derived, deriving = _try_deriving(instance, capacity)
    if is_derived:
        changes = attempt.changes | {"derived_capacity": capacity} | WITH_DERIVED
        climbs.append(_climb(instance, changes, attempt.work_limit, deriving))
    return max(climbs, key=lambda climb: (climb["proofs"][-1][0], -climb["proofs"][-1][1]))


def _climb(instance: Instance, changes: Changes, work: int, deriving: int) -> Record:
    branches: dict[int, int] = {}

    def note(progress: Progress) -> None:
        branches.setdefault(progress.lower_bound - 1, progress.branches)

    result = raise_lower_bound(
        instance, params=_params(instance, changes), work_limit=deriving + work, on_progress=note
    )
    each = (result.work - deriving) / max(result.branches, 1)
    return {"changes": changes, "proofs": [(bound, int(count * each)) for bound, count in branches.items()][-4:]}


def _prove(instance: Instance, job: Job) -> Record:
    """It starts from nothing, so that one command repeats it and gives the same certificate."""
    attempt = job.attempt
    assert attempt.bound is not None
    is_record, path = attempt.bound >= job.published.lower, job.folder / f"{attempt.name}-{attempt.bound}.cert"
    params, certificate = _params(instance, attempt.changes), path if is_record else None
    result = solve(instance, attempt.bound, params=params, work_limit=attempt.work_limit, certificate=certificate)
    record: Record = {key: getattr(result, key) for key in ("status", "limit", "work", "seconds")}
    if result.status == "feasible":
        record |= {"makespan": result.makespan, "starts": result.starts, "modes": result.modes}
    elif result.status == "infeasible" and is_record:
        began = _cpu()
        record["fault"] = verify_certificate(instance, path, attempt.bound).reason
        record |= {"check_seconds": _cpu() - began, "bytes": path.stat().st_size}
        with path.open("rb") as file:
            record["sha256"] = hashlib.file_digest(file, "sha256").hexdigest()
    return record
