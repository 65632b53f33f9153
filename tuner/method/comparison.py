"""Comparing configurations that ran on the same cases and seeds."""

import math
from collections.abc import Mapping, Sequence
from itertools import permutations
from statistics import fmean
from typing import Any, Literal

from dashboards.timings import CLOCK_TICK
from dashboards.wording import SIGNIFICANT
from tuner.engine.cache import CRASHED, PROVED
from tuner.findings import Comparison, Evaluation, EvaluationRun, Total, Values
from tuner.method.statistics import LEAST_INSTANCES, Estimate, instance_means, p_wilcoxon

Runs = Sequence[EvaluationRun]
Measure = Literal["seconds", "work", "branches"]


def judge(
    runs: Mapping[str, Runs], params: Mapping[str, Values], baseline: str, winner: str | None, held_out: bool
) -> Evaluation:
    """`runs` and `params` are by the configurations' labels."""
    comparisons = {(a, b): compare(runs[a], runs[b], these_only=not held_out) for a, b in permutations(runs, 2)}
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


def compare(ours: Runs, theirs: Runs, measure: Measure = "seconds", *, these_only: bool = False) -> Comparison:
    """A crash has no time, so its pair is left out, and it bars a verdict in favour of the side that crashed.

    A verdict about other instances takes five. One about `these_only` can rest on their single runs.
    """
    pairs = [pair for pair in zip(ours, theirs, strict=True) if CRASHED not in (pair[0]["status"], pair[1]["status"])]
    instances = [run["instance"] for run, _ in pairs]
    few = len(set(instances)) < LEAST_INSTANCES
    by_run = few and these_only

    def gains(measure: Measure) -> list[float]:
        each = [_logarithm(their[measure], measure) - _logarithm(our[measure], measure) for our, their in pairs]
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
        result["verdict"] = _verdict(estimate, ours if estimate.mean > 0 else theirs)
    return result


def all_proved(runs: Runs) -> bool:
    return all(run["status"] == PROVED for run in runs)


def _total(runs: Runs, params: Values) -> Total:
    seeds, crashed = len({run["seed"] for run in runs}), any(run["status"] == CRASHED for run in runs)

    def total(measure: Measure) -> float | None:
        return None if crashed else sum(run[measure] or 0 for run in runs) / seeds

    return Total(
        configuration=runs[0]["configuration"],
        params=params,
        seconds=total("seconds"),
        branches=total("branches"),
        work=total("work"),
        runs=len(runs),
        proved=sum(run["status"] == PROVED for run in runs),
    )


def _logarithm(value: Any, measure: Measure) -> float:
    return math.log(max(value, CLOCK_TICK if measure == "seconds" else 1))


def _verdict(estimate: Estimate, faster: Runs) -> Literal["faster", "slower", "no_difference", "unproven"]:
    if (p_value := estimate.p_different()) is None or p_value >= SIGNIFICANT:
        return "no_difference"
    if not all_proved(faster):
        return "unproven"
    return "faster" if estimate.mean > 0 else "slower"
