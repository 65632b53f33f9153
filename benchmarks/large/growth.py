"""How the cost of a branch and the memory grow with the number of tasks, on random instances."""

import math
import re
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.output import print_table, progress
from benchmarks.processes import fresh_interpreter
from instances import Instance
from solver import solve
from solver.compilation import warm_up

SIZES = (100, 300, 1000, 3000, 10_000)
_RESOURCES = 4


def square_job_shop(tasks: int) -> Instance:
    """As many jobs as machines, the hardest shape, with Taillard's durations."""
    random, side = np.random.default_rng(tasks), round(math.sqrt(tasks))
    jobs = [np.column_stack([random.permutation(side), random.integers(1, 100, side)]) for _ in range(side)]
    return Instance.jobshop(jobs)


def project(tasks: int) -> Instance:
    """PSPLIB's durations and demands. Width and capacity grow together, so resources bind at every size."""
    random, width = np.random.default_rng(tasks), round(2 * math.sqrt(tasks))
    successors = (task + 1 + random.choice(2 * width, 2, replace=False) for task in range(tasks))
    return Instance.rcpsp(
        durations=random.integers(1, 11, tasks),
        demands=random.integers(1, 11, (tasks, _RESOURCES)) * (random.random((tasks, _RESOURCES)) < 0.75),
        capacities=[max(10, width)] * _RESOURCES,
        successors=[row[row < tasks] for row in successors],
    )


def hard_bound(instance: Instance, seconds: float) -> int:
    """Between what a short run proves and what it finds, so that the search neither fails nor succeeds at once."""
    result = solve(instance, time_limit=seconds)
    return ((result.lower_bound or 0) + (result.makespan or instance.total_duration) - 1) // 2


def measure(instance: Instance, bound: int, seconds: float) -> list[object]:
    """In a process of its own, whose peak memory is this run's."""
    warm_up([instance])
    Path("/proc/self/clear_refs").write_text("5")  # forgets the peak so far
    loaded = _peak_megabytes()
    first = solve(instance, bound, branch_limit=1)
    result = solve(instance, bound, time_limit=first.seconds + seconds)
    branches = result.branches - first.branches
    branch = 1e6 * (result.seconds - first.seconds) / branches if branches else None
    peak = _peak_megabytes()
    return [result.status, 1000 * first.seconds, result.branches, branch, peak, peak - loaded]


def show_growth(sizes: list[int], seconds: float) -> None:
    rows = []
    for generate, tasks in progress(list(product((square_job_shop, project), sizes)), "growing"):
        instance = generate(tasks)
        with fresh_interpreter() as interpreter:
            bound = interpreter.submit(hard_bound, instance, seconds).result()
        with fresh_interpreter() as interpreter:
            figures = interpreter.submit(measure, instance, bound, seconds).result()
        rows.append([instance.problem, instance.tasks, bound, *figures])
    header = ["problem", "tasks", "bound", "status", "set-up ms", "branches", "µs a branch", "peak MB", "run's MB"]
    print_table(f"The default preset for up to {seconds:g} s on a random instance", header, rows)


def _peak_megabytes() -> float:
    peak = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    assert peak
    return int(peak[1]) / 1024
