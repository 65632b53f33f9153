"""An invented study with every kind of finding, as the store would give it."""

import itertools
import math
import random

from solver.params import PARAMETERS, Params
from tuner.findings import STAGES
from tuner.reporting.frames import build_tables
from tuner.store.snapshot import ProblemSnapshot, Snapshot
from tuner.store.trials import TrialRecord

BASELINE = Params().to_dict()
CHANGES = {"length_step_ratio": 0.45, "strategy": "t_greedy", "use_nogoods": False, "initial_restart_limit": 400}
FLAGS = "--preset enhanced --length-step-ratio 0.45 --strategy t_greedy --initial-restart-limit 400 --use-nogoods false"
SLOWNESS = {"tuned": 0.8, "enhanced": 1.0, "original": 2.0}
NAMES = ["ta01", "ta02", "ta03", "ta04", "ta05", "ta06"]
INVOCATION = {
    "command": "python -m tuner.run stage=tuning seed=7",
    "started": "2026-01-05T10:00:00+00:00",
    "seconds": 300.0,
    "workers": 2,
    "runs": 5000,
    "solver_seconds": 540.0,
    "busy": 0.9,
    "versions": {"fds-tuner": "0.1.0", "optuna": "5.1.0"},
    "hardware": {"cpu": "Some CPU", "cores": "2"},
    "out": "studies/runs/sample",
    "settings": {"seed": 7, "tuning.trials": 20},
    "stages": {"jssp": None},
    "began": ["jssp"],
}


def snapshot(found=None, *, trials=20, problems=("jssp",)):
    found = findings() if found is None else found
    by_stage = {stage: trial_records(trials) for stage in found.get("stages", {})}
    return Snapshot("sqlite:///study.db", [INVOCATION], dict.fromkeys(problems, ProblemSnapshot(found, by_stage)))


def tables(found=None, **options):
    return build_tables(snapshot(found, **options)).of("jssp")


def findings(*, names=NAMES, verdict="faster", speedup=1.25, held_out=True, improved=True, without=()):
    found = {
        "setup": _setup(),
        "cases": {"rows": _cases(names), "held_out": held_out, "notes": [f"{names[0]} has no easy bound"]},
        "stages": {stage: _stage(60 // (1 + index)) for index, stage in enumerate(STAGES)},
        "responses": _responses(),
        "interactions": [
            {"first": first, "second": second, "pairs": 2}
            | {key: ratio + 0.07 * index for key, ratio in [("low", 0.75), ("ratio", 0.85), ("high", 0.95)]}
            for index, (first, second) in enumerate(list(itertools.combinations(CHANGES, 2))[:-1])
        ],
        "evidence": [{"parameter": "strategy", "key": True, "score": 0.4, "reason": "it moved the cost"}],
        "agreement": [{"easier": "easy", "harder": "hard", "spearman": 0.8, "points": [[0.8, 0.9], [1, 1], [2, 1.4]]}],
        "winner": _winner(CHANGES if improved else {}),
        "importance": _importance(),
        "ablation": _ablation() if improved else [],
        "evaluation": _evaluation(names, verdict, speedup, held_out, improved),
    }
    return {key: value for key, value in found.items() if key not in without}


def trial_records(count):
    draw = random.Random(count)
    return [
        TrialRecord(
            number=number,
            configuration=f"{number:032x}",
            changes={"epsilon": number / (2 * count)},
            origin="tpe",
            state="raced_out" if number % 3 == 2 else "complete",
            cost=draw.lognormvariate(0, 0.15),
            runs=12,
            cpu_seconds=2.0,
        )
        for number in range(count)
    ]


def _setup():
    return {
        "baseline": "enhanced",
        "baseline_params": BASELINE,
        "space": dict.fromkeys(CHANGES, "its usual range"),
        "log_scale": [name for name, parameter in PARAMETERS.items() if parameter.log],
        "fixed": {},
        "tiers": {"easy": 1e7, "hard": 1e9},
        "objective": "proof",
        "time_limit": None,
        "target": "fds",
    }


def _cases(names):
    case = {"fingerprint": "f", "position": None, "tasks": 225, "tier": "hard", "bound": 1200, "work": 10**9}
    splits = [("ta80", "dev"), *((name, "eval") for name in names)]
    return [{"instance": name, "source": name, "split": split, **case} for name, split in splits]


def _stage(candidates):
    seconds = {"cpu_seconds": 40.0, "cache_saved_seconds": 10.0, "racing_saved_seconds": 2.0 * candidates}
    return {"tier": "easy", "candidates": candidates, "kept": candidates // 3, "runs": 240, "seeds": [3, 4], **seconds}


def _responses():
    grids = {
        "length_step_ratio": [0.1, 0.4, 2.0, 0.7],
        "initial_restart_limit": [10, 2000, 100],
        "fixed_alpha": [0.005, 0.3, 0.0],
        "use_nogoods": [False, True],
        "strategy": ["greedy", "epsilon_greedy", "thompson", "b_greedy"],
    }
    points = []
    for parameter, values in grids.items():
        for value, cost in zip(values[::-1], [1.0, 3.0, 0.9, 1.2], strict=False):
            point = {"parameter": parameter, "value": value, "cost": cost, "low": cost / 1.1, "high": cost * 1.1}
            state = "capped" if cost == 3 else "complete"
            points.append(point | {"state": state, "is_baseline": cost == 1, "context": {}})
    return points


def _winner(changes):
    baseline = {"params": BASELINE, "changes": {}, "flags": "--preset enhanced", "cost": 1.0, "low": 1.0, "high": 1.0}
    tuned = {
        "params": BASELINE | changes,
        "changes": dict(changes),
        "flags": FLAGS,
        "cost": 0.75,
        "low": 0.7,
        "high": 0.8,
    }
    ranking = [tuned, baseline] if changes else [baseline]
    return ranking[0] | {"improved": bool(changes), "p_value": 0.01, "trials": 20, "ranking": ranking}


def _importance():
    return [
        {"parameter": name, "importance": share, "low": share / 2, "high": share + 0.1}
        | {"swing": 1.5, "clear": share > 0.2, "key": True}
        for name, share in zip(CHANGES, [0.6, 0.3, 0.07, 0.03], strict=True)
    ]


def _ablation():
    steps, cost = [], 1.0
    for (name, value), speedup in zip(CHANGES.items(), [1.25, 1.08, 1.01, 0.98], strict=True):
        cost /= speedup
        step = {"parameter": name, "before": BASELINE[name], "after": value, "cost": cost, "state": "complete"}
        step["figure"] = "measured"
        steps.append(step | {"speedup": speedup, "low": speedup - 0.04, "high": speedup + 0.04})
    return steps


def _evaluation(names, verdict, speedup, held_out, improved):
    slowness = SLOWNESS if improved else {name: slow for name, slow in SLOWNESS.items() if name != "tuned"}
    draw = random.Random(0)
    runs = [
        {"configuration": label, "instance": name, "bound": 1200, "seed": seed, "status": "infeasible", "look": 1}
        | {"seconds": slow * math.sqrt(1 + index) * draw.uniform(0.9, 1.1), "branches": 150_000, "work": 10**9}
        for (label, slow), (index, name), seed in itertools.product(slowness.items(), enumerate(names), [1, 2])
    ]
    sums = {"seconds": 9.0, "branches": 9e5, "work": 6e9, "runs": 2 * len(names), "proved": 2 * len(names)}
    return {
        "baseline": "enhanced",
        "winner": "tuned" if improved else "enhanced",
        "held_out": held_out,
        "headline": _comparison("tuned", "enhanced", speedup, verdict) if improved else None,
        "totals": [
            {"configuration": label, "params": BASELINE | (CHANGES if label == "tuned" else {}), **sums}
            for label in slowness
        ],
        "comparisons": [
            _comparison(a, b, slowness[b] / slowness[a], "faster" if slowness[a] < slowness[b] else "slower")
            for a, b in itertools.permutations(slowness, 2)
        ],
        "runs": runs,
        "looks": 1,
    }


def _comparison(configuration, against, speedup, verdict):
    tests = (
        {"p_t_test": 0.4, "p_wilcoxon": 0.5} if verdict == "no_difference" else {"p_t_test": 1e-4, "p_wilcoxon": 0.03}
    )
    ratios = {"speedup": speedup, "work_speedup": speedup, "branch_speedup": speedup}
    spread = {"low": speedup - 0.1, "high": speedup + 0.1, "pairs": 6, "unit": "instance"}
    return {"configuration": configuration, "against": against, "verdict": verdict, **tests, **ratios, **spread}
