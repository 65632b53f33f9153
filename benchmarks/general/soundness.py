"""Runs every published general instance with random settings, and compares the answers with its bounds."""

from collections import Counter
from random import Random

from benchmarks.general.cases import Data
from benchmarks.output import print_table, progress
from benchmarks.public_data import NO_SCHEDULE
from benchmarks.settings import random_params
from solver import solve


def check_bounds(data: Data, work: int) -> list[str]:
    """Each is minimised, and asked for a schedule as short as the best known. Every schedule is checked."""
    faults, beaten, counts = [], [], Counter[tuple[str, str]]()
    for name, row in progress(list(data.published.items()), "bounds"):
        random, instance = Random(name), data.load(name)
        for bound in (None,) if row.upper == NO_SCHEDULE else (None, row.upper):
            params, workers = random_params(instance.problem, random), random.choice([1, 1, 2, 3])
            result = solve(instance, bound, params=params, workers=workers, work_limit=work)
            counts[row.problem, result.status] += 1
            if (NO_SCHEDULE if result.lower_bound is None else result.lower_bound) > row.upper:
                faults.append(f"{name}: a bound of {result.lower_bound} with {workers} workers and {params}")
            if result.makespan is not None and result.makespan < row.lower:
                beaten.append([name, row.lower, result.makespan])
    print_table("Runs", ["Class", "Status", "Runs"], [[*key, count] for key, count in sorted(counts.items())])
    print_table("Valid schedules below a published lower bound", ["Instance", "Lower bound", "Makespan"], beaten)
    return faults
