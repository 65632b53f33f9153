"""Does the command keep to its time limit on a large file, in little memory, with a valid answer?"""

import json
from pathlib import Path
from typing import NamedTuple

import instances
from benchmarks.claims import wrong_claims
from benchmarks.output import print_table, progress
from benchmarks.processes import run_python, warm_up_apart


class File(NamedTuple):
    path: Path
    makespan: int | None  # that some schedule is known to reach

    @classmethod
    def parse(cls, text: str) -> "File":
        path, _, makespan = text.rpartition(":")
        return cls(Path(path), int(makespan)) if path and makespan.isdecimal() else cls(Path(text), None)


def check_limits(files: list[File], limit: float) -> list[str]:
    loaded = {file: instances.load(file.path) for file in files}
    warm_up_apart(file.path for file in files)
    rows, faults = [], []
    for file in progress(files, "solving"):
        instance = loaded[file]
        finished = run_python("-m", "solver", file.path, "--time-limit", limit, "--json")
        result = json.loads(finished.stdout)
        wrong = list(wrong_claims(instance, result, None, 0, file.makespan or instance.total_duration))
        faults += [f"{file.path}: {fault}" for fault in wrong]
        bounds = (result["lower_bound"], result["makespan"], file.makespan)
        usage = (finished.seconds, max(0.0, finished.seconds - limit), finished.peak_megabytes)
        rows.append([instance.name, instance.tasks, result["status"], *bounds, *usage])
    print_table(
        f"`python -m solver FILE --time-limit {limit:g}`, timed from outside",
        ["instance", "tasks", "status", "bound", "makespan", "known", "wall s", "overrun s", "peak MB"],
        rows,
    )
    return faults
