"""The tuners' held-out quality against the runs that they had."""

import math
from collections.abc import Sequence
from statistics import geometric_mean

import numpy as np
import pandas as pd
from scipy.stats import ttest_ind

from benchmarks.journal import Record
from benchmarks.output import figure, print_table
from dashboards.verdict import SIGNIFICANT
from tuner.method.statistics import Estimate

OURS = "ours"


def judged(start: Sequence[float], seconds: Sequence[float]) -> Record:
    """Times as fast as the start, by instance. irace minimises the sum, and the others the geometric mean."""
    gain = Estimate.of([math.log(before / after) for before, after in zip(start, seconds, strict=True)])
    is_worse = (gain.p_different() or 0) < SIGNIFICANT and gain.mean < 0
    return {"gain": math.exp(gain.mean), "gain_of_sums": sum(start) / sum(seconds), "is_worse": is_worse}


def print_summary(scenario: str, table: pd.DataFrame) -> None:
    header = ["Tuner", "Runs", "Gain", "Each repeat", "Gain of sums", "Significantly worse"]
    rows = [
        [
            *(name, runs, geometric_mean(own["gain"]), " ".join(map(figure, own["gain"]))),
            *(geometric_mean(own["gain_of_sums"]), f"{own['is_worse'].sum()} of {len(own)}"),
        ]
        for (name, runs), own in table.groupby(["tuner", "runs"])
    ]
    print_table(f"{scenario}: times as fast as the start, on held-out instances", header, rows)
    print()
    for runs, ours in table[table["tuner"] == OURS].groupby("runs")["gain"]:
        rivals = table[(table["tuner"] != OURS) & (table["runs"] >= runs)]
        for (name, their_runs), theirs in rivals.groupby(["tuner", "runs"])["gain"]:
            ratio = geometric_mean(ours) / geometric_mean(theirs)
            print(f"Ours with {runs} runs, over {name} with {their_runs}: {ratio:.2f}{_test(ours, theirs)}")


def _test(ours: pd.Series, theirs: pd.Series) -> str:
    if ours.nunique() < 2 or theirs.nunique() < 2:
        return ""
    test = ttest_ind(np.log(ours), np.log(theirs), equal_var=False)
    return f" (Welch's test over repeats, p = {test.pvalue:.3f})"
