"""Which sampler finds the best configuration: `python -m benchmarks.samplers OUT`.

For each seed, one study on the builtin instances starts from `original`, with no presets and no survey, so that the
sampler is what searches. The samplers take turns in its tuning stage, with the same key parameters and as many trials.
A winner is judged by its work on held-out proofs. The same command resumes.
"""

import math
from collections import defaultdict
from functools import partial
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import Any

import tuner
from benchmarks import command
from benchmarks.journal import Journal
from benchmarks.output import print_setting, print_table
from instances.model import PROBLEMS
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
    keys = _SIZES | {"tuning": {"survey": 0, "trials": trials}, "out": out / str(seed), "seed": seed}
    tables = tuner.tune(baseline="original", sampler=sampler, progress=False, **keys).tables
    rows = tables["comparisons"].query("against == 'original'")
    return dict.fromkeys(PROBLEMS, 1.0) | dict(zip(rows["problem"], rows["work_speedup"], strict=True))


def main() -> list[str]:
    parser = command.bare_parser(__doc__)
    parser.add_argument("out", type=Path, help="a folder for the studies")
    parser.add_argument("--samplers", nargs="+", choices=SAMPLERS, default=list(SAMPLERS), help="gp needs torch")
    parser.add_argument("--seeds", type=command.count, default=4, help="studies of each sampler")
    parser.add_argument("--trials", type=command.count, default=40, help="in each")
    options = parser.parse_args()
    print_setting()
    options.out.mkdir(parents=True, exist_ok=True)
    journal, found = Journal(options.out / "journal.jsonl"), defaultdict(list)
    for seed in range(options.seeds):
        for sampler in options.samplers:
            key = sampler, seed, options.trials
            found[sampler].append(journal.recall(key, partial(gains, options.out, *key)))
    rows, first = [], found[options.samplers[0]]
    for sampler, studies in found.items():
        means = [geometric_mean(study[problem] for study in studies) for problem in PROBLEMS]
        leads = [math.log(a[problem] / b[problem]) for a, b in zip(studies, first, strict=True) for problem in PROBLEMS]
        rows.append((sampler, *means, math.exp(fmean(leads)), *Estimate.of(leads).ratios()[1:]))
    print_table("Speed-up over original", ("sampler", *PROBLEMS, f"over {options.samplers[0]}", "low", "high"), rows)
    return []


if __name__ == "__main__":
    command.run(main)
