"""Comparing configurations that ran on the same cases and seeds."""

import math
from collections.abc import Mapping, Sequence
from itertools import permutations
from statistics import fmean
from typing import Literal

from dashboards.timings import CLOCK_TICK
from tuner.findings import Comparison, Evaluation, EvaluationRun, Total, Values
from tuner.method.statistics import LEAST_INSTANCES, SIGNIFICANT, Estimate, instance_means, p_wilcoxon
from tuner.objectives import OBJECTIVES, Measure, Objective, unsolved_penalty
from tuner.runs import CAPPED, CRASHED, TIMEOUT

Runs = Sequence[EvaluationRun]


def judge(
    runs: Mapping[str, Runs],
    params: Mapping[str, Values],
    baseline: str,
    winner: str | None,
    held_out: bool,
    objective: Objective = OBJECTIVES["proof"],
) -> Evaluation:
    """`runs` and `params` are by the configurations' labels."""
    comparisons = {
        (a, b): compare(runs[a], runs[b], objective.measure, these_only=not held_out, objective=objective)
        for a, b in permutations(runs, 2)
    }
    return Evaluation(
        baseline=baseline,
        winner=winner,
        held_out=held_out,
        headline=comparisons.get((winner or baseline, baseline)),
        totals=[_total(own, params[label]) for label, own in runs.items()],
        comparisons=list(comparisons.values()),
        runs=[run for own in runs.values() for run in own],
    )


def corrected(stored: Evaluation) -> Evaluation:
    """The first release timed a crash as 0 s, and gave a verdict on under five held-out instances."""
    timed_crash = any(run["status"] == CRASHED and run["seconds"] is not None for run in stored["runs"])
    if not timed_crash and not (stored["held_out"] and any(row["unit"] == "run" for row in stored["comparisons"])):
        return stored
    params = {total["configuration"]: total["params"] for total in stored["totals"]}
    every = [run | {"seconds": None} if run["status"] == CRASHED else run for run in stored["runs"]]
    runs = {label: [run for run in every if run["configuration"] == label] for label in params}
    return judge(runs, params, stored["baseline"], stored["winner"], stored["held_out"])


def compare(
    ours: Runs,
    theirs: Runs,
    measure: Measure = "seconds",
    *,
    these_only: bool = False,
    objective: Objective = OBJECTIVES["proof"],
) -> Comparison:
    """A crash has no time, so its pair is left out, and it bars a verdict in favour of a side that crashed alone.

    A verdict about other instances takes five. One about `these_only` can rest on their single runs.
    """
    pairs = [pair for pair in zip(ours, theirs, strict=True) if CRASHED not in (pair[0]["status"], pair[1]["status"])]
    instances = [run["instance"] for run, _ in pairs]
    few = len(set(instances)) < LEAST_INSTANCES
    by_run = few and these_only

    def gains(measure: Measure, *, penalised: bool = False) -> list[float]:
        each = [
            objective.difference(their["cost"] or 0, our["cost"] or 0)
            if measure == "cost"
            else _log_cost(their, measure, penalised) - _log_cost(our, measure, penalised)
            for our, their in pairs
        ]
        return each if by_run else instance_means(each, instances)

    def mean(measure: Measure) -> float | None:
        return math.exp(fmean(gains(measure))) if pairs else None

    result = Comparison(
        configuration=ours[0]["configuration"],
        against=theirs[0]["configuration"],
        speedup=mean(measure),
        low=None,
        high=None,
        p_t_test=None,
        p_wilcoxon=None,
        work_speedup=mean("work"),
        branch_speedup=mean("branches"),
        pairs=len(gains(measure)),
        unit="run" if by_run else "instance",
        verdict="too_few",
    )
    if result["pairs"] > 1 and (by_run or not few):
        estimate = Estimate.of(gains(measure))
        _, result["low"], result["high"] = estimate.ratios()
        result["p_t_test"], result["p_wilcoxon"] = estimate.p_different(), p_wilcoxon(gains(measure))
        by_gap = Estimate.of(gains(measure, penalised=True))
        sides = zip(*((ours, theirs) if estimate.mean > 0 else (theirs, ours)), strict=True)
        better = [run for run, other in sides if not run["status"] == other["status"] == CRASHED]
        result["verdict"] = _verdict(estimate, by_gap, better)
    return result


def better_preset(evaluation: Evaluation, presets: Sequence[str], advised: str | None) -> str | None:
    """The best preset that beats what would otherwise be `advised`, allowing for the number of presets tried."""
    winner = evaluation["winner"]
    rows = [
        row
        for row in evaluation["comparisons"]
        if row["against"] == advised and row["configuration"] in presets and row["configuration"] != winner
    ]
    clear = [row for row in rows if row["verdict"] == "faster" and (row["p_t_test"] or 0) * len(rows) < SIGNIFICANT]
    return max(clear, key=lambda row: row["speedup"] or 0)["configuration"] if clear else None


def all_finished(runs: Runs) -> bool:
    return all(run["status"] not in (CAPPED, CRASHED) for run in runs)


def _total(runs: Runs, params: Values) -> Total:
    seeds = len(runs) / len({(run["instance"], run["bound"]) for run in runs})
    crashed = any(run["status"] == CRASHED for run in runs)

    def total(measure: Literal["seconds", "branches", "work"]) -> float | None:
        return None if crashed else sum(run[measure] or 0 for run in runs) / seeds

    return Total(
        configuration=runs[0]["configuration"],
        params=params,
        seconds=total("seconds"),
        branches=total("branches"),
        work=total("work"),
        runs=len(runs),
        proved=sum(all_finished([run]) and run["status"] != TIMEOUT and _penalty(run) == 1 for run in runs),
    )


def _penalty(run: EvaluationRun) -> float:
    return unsolved_penalty(run.get("makespan"), run.get("lower_bound"))


def _log_cost(run: EvaluationRun, measure: Measure, penalised: bool) -> float:
    if measure == "seconds":
        return math.log(max(run["seconds"] or 0, CLOCK_TICK) * (_penalty(run) if penalised else 1))
    return math.log(max(run[measure] or 0, 1)) * (-1 if measure == "lower_bound" else 1)


def _verdict(
    estimate: Estimate, by_gap: Estimate, better: Runs
) -> Literal["faster", "slower", "no_difference", "unproven"]:
    """An unsolved run's time is only a floor, so the verdict must also hold when such runs rank last."""
    if not _is_clear(estimate):
        return "no_difference"
    if not all_finished(better) or not _is_clear(by_gap) or by_gap.mean * estimate.mean < 0:
        return "unproven"
    return "faster" if estimate.mean > 0 else "slower"


def _is_clear(estimate: Estimate) -> bool:
    return (p_value := estimate.p_different()) is not None and p_value < SIGNIFICANT
