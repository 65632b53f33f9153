"""Comparing configurations that ran on the same cases and seeds."""

import math
from collections.abc import Sequence
from statistics import fmean
from typing import Literal

from dashboards.timings import CLOCK_TICK
from dashboards.wording import SIGNIFICANT
from tuner.engine.cache import PROVED
from tuner.findings import Comparison, EvaluationRun
from tuner.method.statistics import LEAST_INSTANCES, Estimate, independent, log_ratios, p_wilcoxon

Runs = Sequence[EvaluationRun]
Measure = Literal["seconds", "work", "branches"]


def compare(ours: Runs, theirs: Runs, measure: Measure = "seconds") -> Comparison:
    instances = [run["instance"] for run in ours]
    gains = independent(_gains(ours, theirs, measure), instances)
    estimate = Estimate.of(gains)
    speedup, low, high = estimate.ratios()
    return Comparison(
        configuration=ours[0]["configuration"],
        against=theirs[0]["configuration"],
        speedup=speedup,
        low=low,
        high=high,
        p_t_test=estimate.p_different(),
        p_wilcoxon=p_wilcoxon(gains),
        work_speedup=math.exp(fmean(_gains(ours, theirs, "work"))),
        branch_speedup=math.exp(fmean(_gains(ours, theirs, "branches"))),
        pairs=len(gains),
        unit="instance" if len(set(instances)) >= LEAST_INSTANCES else "run",
        verdict=_verdict(estimate, ours if speedup > 1 else theirs),
    )


def all_proved(runs: Runs) -> bool:
    return all(run["status"] == PROVED for run in runs)


def _gains(ours: Runs, theirs: Runs, measure: Measure) -> list[float]:
    least = CLOCK_TICK if measure == "seconds" else 1
    return log_ratios([max(run[measure], least) for run in theirs], [max(run[measure], least) for run in ours])


def _verdict(estimate: Estimate, faster: Runs) -> Literal["faster", "slower", "no_difference", "unproven"]:
    if (p_value := estimate.p_different()) is None or p_value >= SIGNIFICANT:
        return "no_difference"
    if not all_proved(faster):
        return "unproven"
    return "faster" if estimate.mean > 0 else "slower"
