"""The tuners' held-out quality against the CPU time that they had."""

import math
from collections.abc import Sequence
from statistics import geometric_mean

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from scipy.stats import ttest_ind

from benchmarks.journal import Record
from benchmarks.output import figure, print_table
from dashboards.figures.style import log_axis, new_figure
from tuner.method.statistics import SIGNIFICANT, Estimate

OURS = "ours"


def judged(start: Sequence[float], seconds: Sequence[float]) -> Record:
    """Times as fast as the start, by instance. irace and SMAC minimise the sum, and the others the geometric mean."""
    gain = Estimate.of([math.log(before / after) for before, after in zip(start, seconds, strict=True)])
    is_worse = (gain.p_different() or 0) < SIGNIFICANT and gain.mean < 0
    return {"gain": math.exp(gain.mean), "gain_of_sums": sum(start) / sum(seconds), "is_worse": is_worse}


def print_summary(scenario: str, table: pd.DataFrame) -> None:
    header = ["Tuner", "Share", "Seconds", "Gain", "Each repeat", "Gain of sums", "Significantly worse"]
    rows = [
        [
            *(name, f"{share:.0%}", runs["seconds"].mean(), geometric_mean(runs["gain"])),
            *(" ".join(map(figure, runs["gain"])), geometric_mean(runs["gain_of_sums"])),
            f"{runs['is_worse'].sum()} of {len(runs)}",
        ]
        for (name, share), runs in table.groupby(["tuner", "share"], sort=False)
    ]
    print_table(f"{scenario}: times as fast as the start, on held-out instances", header, rows)
    rivals = {str(name): gains for name, gains in table[table["share"] == 1].groupby("tuner")["gain"] if name != OURS}
    if rivals:
        best = max(rivals, key=lambda name: geometric_mean(rivals[name]))
        print()
        for share, gains in table[table["tuner"] == OURS].groupby("share")["gain"]:
            ratio = geometric_mean(gains) / geometric_mean(rivals[best])
            print(
                f"Ours at {share:.0%} of the budget, over {best} at all of it: {ratio:.2f}{_test(gains, rivals[best])}"
            )


def quality_figure(table: pd.DataFrame) -> go.Figure:
    means = table.groupby(["tuner", "share"]).agg(seconds=("seconds", "mean"), gain=("gain", geometric_mean))
    lines = [
        go.Scatter(x=own["seconds"], y=own["gain"], name=name, mode="lines+markers")
        for name, own in means.groupby("tuner")
    ]
    xaxis = {"title": "Seconds of one core", "rangemode": "tozero"}
    return new_figure(lines, xaxis=xaxis, yaxis=log_axis([1, *means["gain"]], "Times as fast as the start, held out"))


def _test(ours: pd.Series, theirs: pd.Series) -> str:
    if ours.nunique() < 2 or theirs.nunique() < 2:
        return ""
    test = ttest_ind(np.log(ours), np.log(theirs), equal_var=False)
    return f" (Welch's test over repeats, p = {test.pvalue:.3f})"
