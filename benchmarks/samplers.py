"""Which sampler finds the best configuration: `python -m benchmarks.samplers OUT`.

The samplers get the same key parameters and as many trials, with no presets and no survey to do their work for them.

synthetic  the objective of `benchmarks.honesty`; a winner is judged by its true gain
real       proofs on the builtin instances, from `original`; a winner is judged by its work on held-out ones. It resumes
"""

import argparse
import math
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import optuna

import tuner
from benchmarks import command
from benchmarks.honesty import effect, simulate
from benchmarks.journal import Journal
from benchmarks.output import print_setting, print_table
from benchmarks.simulation import write_instances
from instances.problems import CLASSIC_PROBLEMS
from tuner.execution.pool import usable_cores
from tuner.method.statistics import Estimate
from tuner.settings.schema import SAMPLERS

_SIZES: dict[str, Any] = {
    "tiers": {"easy": 3e6, "medium": 1e7, "hard": 1e7},
    "presets": {"runs": 0},
    "ablation": {"runs": 2},
    "evaluation": {"seeds": 3, "presets": []},
    "longer": {"cases": 0},
}


def gains(out: Path, sampler: str, seed: int, trials: int) -> dict[str, Any]:
    keys: dict[str, Any] = _SIZES | {"tuning": {"survey": 0, "trials": trials}, "out": out / str(seed), "seed": seed}
    tables = tuner.tune(baseline="original", sampler=sampler, progress=False, **keys).tables
    rows = tables["comparisons"].query("against == 'original'")
    return dict.fromkeys(CLASSIC_PROBLEMS, 1.0) | dict(zip(rows["problem"], rows["work_speedup"], strict=True))


def real(options: argparse.Namespace) -> dict[str, list[float]]:
    options.out.mkdir(parents=True, exist_ok=True)
    journal, found = Journal(options.out / "journal.jsonl"), defaultdict[str, list[float]](list)
    for seed in range(options.seeds):
        for sampler in options.samplers:
            key = sampler, seed, options.trials
            found[sampler] += journal.recall(key, partial(gains, options.out, *key)).values()
    return found


def true_gain(folder: Path, sampler: str, trials: int, seed: int) -> float:
    keys = {"sampler": sampler, "presets.runs": 0, "tuning.survey": 0, "tuning.trials": trials}
    findings = simulate(folder, "proof", 1, seed, keys)
    return math.exp(-effect(findings["winner"]["changes"])) if findings else 1


def synthetic(options: argparse.Namespace) -> dict[str, list[float]]:
    folder, seeds = write_instances(options.out / "synthetic", 48), range(options.studies)
    with ProcessPoolExecutor(usable_cores()) as pool:
        return {own: list(pool.map(partial(true_gain, folder, own, options.trials), seeds)) for own in options.samplers}


def main() -> list[str]:
    parser = command.bare_parser(__doc__)
    parser.add_argument("out", type=Path, help="a folder for the studies")
    command.add_parts(parser, ("synthetic", "real"))
    parser.add_argument("--samplers", nargs="+", choices=SAMPLERS, default=list(SAMPLERS), help="gp needs torch")
    parser.add_argument("--studies", type=command.count, default=16, help="synthetic ones of each sampler")
    parser.add_argument("--seeds", type=command.count, default=2, help="real studies of each sampler and problem")
    parser.add_argument("--trials", type=command.count, default=40, help="in each study")
    options = parser.parse_args()
    print_setting()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    for part in options.parts:
        found, first = {"synthetic": synthetic, "real": real}[part](options), options.samplers[0]
        leads = {name: [math.log(a / b) for a, b in zip(own, found[first], strict=True)] for name, own in found.items()}
        rows = [(name, geometric_mean(own), *Estimate.of(leads[name]).ratios()) for name, own in found.items()]
        print_table(f"The winners' speed-up: {part}", ("sampler", "speed-up", f"over {first}", "low", "high"), rows)
    return []


if __name__ == "__main__":
    command.run(main)
