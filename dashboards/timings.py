"""The evaluation's runs, case by case."""

import numpy as np
import pandas as pd

from dashboards.tables import Tables

CLOCK_TICK = 1e-6  # a run measured as zero seconds has no logarithm


def rivals(tables: Tables) -> tuple[str, str]:
    summary = tables["summary"].iloc[0]
    return summary["baseline"], summary["winner"]


def case_means(runs: pd.DataFrame) -> pd.DataFrame:
    """The geometric mean over the seeds. A case counts as proved only if every seed proved it."""
    logs = runs.assign(
        seconds=np.log(runs["seconds"].astype(float).clip(lower=CLOCK_TICK)), proved=runs["status"] == "infeasible"
    )
    cases = logs.groupby(["configuration", "instance", "bound"], as_index=False).agg(
        seconds=("seconds", "mean"), proved=("proved", "all")
    )
    return cases.assign(seconds=np.exp(cases["seconds"]), proved=cases["proved"].astype(bool))


def paired_cases(tables: Tables) -> pd.DataFrame:
    """The baseline beside the winner on each case. Empty if they are the same. A crash takes its pair along."""
    baseline, winner = rivals(tables)
    runs = tables["evaluation"]
    runs = runs[runs["configuration"].isin([baseline, winner])]
    crashed = runs["status"].eq("crashed").groupby([runs["instance"], runs["seed"]]).transform("any")
    cases = case_means(runs[~crashed.astype(bool)])
    names = cases["configuration"]
    pairs = cases[names == baseline].merge(
        cases[(names == winner) & (names != baseline)], on=["instance", "bound"], suffixes=("_baseline", "_winner")
    )
    return pairs.assign(speedup=pairs["seconds_baseline"] / pairs["seconds_winner"])
