"""One attempt at one bound, as a worker makes it."""

import hashlib
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.journal import Record
from instances import load
from solver import solve, verify_certificate


class Attempt(NamedTuple):
    """They sort by what they may cost."""

    work_limit: int
    name: str
    bound: int
    file: Path
    folder: Path  # for its certificate


def execute(_: Mapping[str, Any], attempt: Attempt) -> Record:
    """It starts from nothing, so that one command repeats it and gives the same certificate."""
    instance, path = load(attempt.file), attempt.folder / f"{attempt.name}-{attempt.bound}.cert"
    result = solve(instance, attempt.bound, work_limit=attempt.work_limit, certificate=path)
    record: Record = {key: getattr(result, key) for key in ("status", "work", "seconds", "makespan", "starts")}
    if result.status == "infeasible":
        began = time.process_time()
        record["fault"] = verify_certificate(instance, path, attempt.bound).reason
        record |= {"check_seconds": time.process_time() - began, "bytes": path.stat().st_size}
        with path.open("rb") as file:
            record["sha256"] = hashlib.file_digest(file, "sha256").hexdigest()
    return record
