"""Comparing configurations that ran on the same cases and seeds."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import permutations
from statistics import fmean
from typing import Literal

from dashboards.timings import CLOCK_TICK
from dashboards.verdict import SIGNIFICANT, level
from tuner.findings import Comparison, Evaluation, EvaluationRun, Total, Values
from tuner.method.statistics import LEAST_INSTANCES, Estimate, instance_means, p_wilcoxon
from tuner.objectives import TIME, Measure, Objective, unsolved_penalty
from tuner.runs import CAPPED, CRASHED, TIMEOUT

Runs = Sequence[EvaluationRun]
_LOSS_LEVEL = 0.2  # one-sided


def judge(
    runs: Mapping[str, Runs],
    params: Mapping[str, Values],
    baseline: str,
    winner: str | None,
    held_out: bool,
    objective: Objective = TIME,
) -> Evaluation:
    """`runs` and `params` are by the configurations' labels."""
    comparisons = {
        (a, b): compare(runs[a], runs[b], objective, these_only=not held_out) for a, b in permutations(runs, 2)
    }
    shared = set.intersection(*({_case(run) for run in own} for own in runs.values()))
    return Evaluation(
        baseline=baseline,
        winner=winner,
        held_out=held_out,
        headline=comparisons.get((winner or baseline, baseline)),
        totals=[_total([run for run in own if _case(run) in shared], params[label]) for label, own in runs.items()],
        comparisons=list(comparisons.values()),
        runs=[run for own in runs.values() for run in own],
        looks=max(run["look"] for own in runs.values() for run in own),
    )


def compare(ours: Runs, theirs: Runs, objective: Objective = TIME, *, these_only: bool = False) -> Comparison:
    """The figures pool all looks. A verdict that an earlier look reached stands while they point the same way.

    A verdict about other instances takes five. One about `these_only` can rest on their single runs.
    """
    others = {(*_case(run), run["seed"]): run for run in theirs}
    pairs = [(run, others[key]) for run in ours if (key := (*_case(run), run["seed"])) in others]
    results = [
        _compare([pair for pair in pairs if pair[0]["look"] <= look], these_only, objective, level(look))
        for look in sorted({run["look"] for run, _ in pairs}) or [1]
    ]
    result = results[-1] | {"configuration": ours[0]["configuration"], "against": theirs[0]["configuration"]}
    leaning = "faster" if (result["speedup"] or 1) > 1 else "slower"
    return result | {"verdict": leaning} if any(own["verdict"] == leaning for own in results) else result  # type: ignore[return-value]


def shows_loss(ours: Runs, theirs: Runs, objective: Objective) -> bool:
    """Far weaker evidence than a verdict takes, since long runs are few and the baseline is the safe choice."""
    test = compare(ours, theirs, objective, these_only=True)
    return (test["speedup"] or 1) < 1 and test["p_t_test"] is not None and test["p_t_test"] / 2 < _LOSS_LEVEL


def _compare(
    every: Sequence[tuple[EvaluationRun, EvaluationRun]],
    these_only: bool,
    objective: Objective,
    alpha: float,
) -> Comparison:
    """A crash has no time, so its pair is left out, and it bars a verdict in favour of a side that crashed alone."""
    pairs = [pair for pair in every if CRASHED not in (pair[0]["status"], pair[1]["status"])]
    instances, measure = [run["instance"] for run, _ in pairs], objective.measure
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
        configuration="",
        against="",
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
        sides = (pair if estimate.mean > 0 else pair[::-1] for pair in every)
        better = [run for run, other in sides if not run["status"] == other["status"] == CRASHED]
        result["verdict"] = _verdict(estimate, by_gap, better, alpha)
    return result


def better_preset(evaluation: Evaluation, presets: Sequence[str], advised: str | None) -> str | None:
    """The best preset that beats what would otherwise be `advised`, allowing for the number of presets tried.

    The presets share half the level, so that with the winner's own test a false gain stays under 5%.
    """
    winner = evaluation["winner"]
    rows = [
        row
        for row in evaluation["comparisons"]
        if row["against"] == advised and row["configuration"] in presets and row["configuration"] != winner
    ]
    clear = [row for row in rows if row["verdict"] == "faster" and (row["p_t_test"] or 0) * len(rows) < SIGNIFICANT / 2]
    return max(clear, key=lambda row: row["speedup"] or 0)["configuration"] if clear else None


def all_finished(runs: Runs) -> bool:
    return all(run["status"] not in (CAPPED, CRASHED) for run in runs)


def _total(runs: Runs, params: Values) -> Total:
    seeds = Counter(map(_case, runs))
    crashed = any(run["status"] == CRASHED for run in runs)

    def total(measure: Literal["seconds", "branches", "work"]) -> float | None:
        return None if crashed else sum((run[measure] or 0) / seeds[_case(run)] for run in runs)

    return Total(
        configuration=runs[0]["configuration"],
        params=params,
        seconds=total("seconds"),
        branches=total("branches"),
        work=total("work"),
        runs=len(runs),
        proved=sum(all_finished([run]) and run["status"] != TIMEOUT and unsolved_penalty(run) == 1 for run in runs),
    )


def _case(run: EvaluationRun) -> tuple[str, int | None]:
    return run["instance"], run["bound"]


def _log_cost(run: EvaluationRun, measure: Measure, penalised: bool) -> float:
    if measure == "seconds":
        return math.log(max(run["seconds"] or 0, CLOCK_TICK) * (unsolved_penalty(run) if penalised else 1))
    return math.log(max(run[measure] or 0, 1)) * (-1 if measure == "lower_bound" else 1)


def _verdict(
    estimate: Estimate, by_gap: Estimate, better: Runs, alpha: float
) -> Literal["faster", "slower", "no_difference", "unproven"]:
    """An unsolved run's time is only a floor, so the verdict must also hold when such runs rank last."""
    if not _is_clear(estimate, alpha):
        return "no_difference"
    if not all_finished(better) or not _is_clear(by_gap, alpha) or by_gap.mean * estimate.mean < 0:
        return "unproven"
    return "faster" if estimate.mean > 0 else "slower"


def _is_clear(estimate: Estimate, alpha: float) -> bool:
    return (p_value := estimate.p_different()) is not None and p_value < alpha
