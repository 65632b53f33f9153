"""Proofs on projects measured in minutes: `python -m benchmarks.fine_times DATA`.

Each duration is multiplied by a factor, and one is lengthened by 1, so that they share no divisor. The bound is the
highest that the original refutes in 0.3 s of work; it is multiplied too, and stays infeasible.
Each factor's proof takes turns with the original's, on the same seeds.
"""

from dataclasses import replace
from statistics import geometric_mean

import numpy as np

from benchmarks import command
from benchmarks.output import print_setting, print_table
from benchmarks.public_data import PublicData
from instances import Instance
from instances.reindex import simple_lower_bound
from solver import solve
from solver.compilation import warm_up

CASES = ("j3013_1", "j609_1", "j905_3", "j1201_1")
MOST_WORK = 3 * 10**8
FACTORS = (1, 60, 1000)


def refined(instance: Instance, factor: int) -> Instance:
    durations = instance.durations * factor
    durations[np.flatnonzero(durations)[0]] += factor > 1
    return replace(instance, durations=durations)


def main() -> list[str]:
    parser = command.new_parser(__doc__)
    parser.add_argument("--seeds", type=command.count, default=5)
    options = parser.parse_args()
    print_setting()
    rows, faults = [], []
    for name in CASES:
        versions = {factor: refined(PublicData(options.data).load(name), factor) for factor in FACTORS}
        warm_up(versions.values())
        bound = simple_lower_bound(versions[1]) - 1
        while solve(versions[1], bound + 1, work_limit=MOST_WORK).status == "infeasible":
            bound += 1
        runs = [{f: solve(own, bound * f, seed=seed) for f, own in versions.items()} for seed in range(options.seeds)]
        faults += [
            f"{name} × {f} is {own.status}" for run in runs for f, own in run.items() if own.status != "infeasible"
        ]
        seconds, branches = (
            {f: geometric_mean(max(getattr(run[f], key), 1e-6) for run in runs) for f in FACTORS}
            for key in ("seconds", "branches")
        )
        for factor in FACTORS[1:]:
            slower, larger = seconds[factor] / seconds[1], branches[factor] / branches[1]
            rows.append((f"{name}:{bound}", factor, seconds[1], slower, larger, slower / larger))
    print_table("Against the original", ("case", "factor", "original, s", "time", "branches", "cost of a branch"), rows)
    return faults


if __name__ == "__main__":
    command.run(main)
