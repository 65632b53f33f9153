"""The evaluation's runs, case by case."""

import numpy as np
import pandas as pd

from dashboards.tables import Tables

_CLOCK_TICK = 1e-6  # a run measured as zero seconds has no logarithm


def rivals(tables: Tables) -> tuple[str, str]:
    summary = tables["summary"].iloc[0]
    return summary["baseline"], summary["winner"]


def gaps(runs: pd.DataFrame) -> pd.Series:
    """Between each run's makespan and lower bound, as a share of the makespan. A proof has none."""
    return (1 - runs["lower_bound"].astype(float) / runs["makespan"].astype(float)).fillna(0)


def case_means(runs: pd.DataFrame, column: str = "seconds") -> pd.DataFrame:
    """The geometric mean over the seeds, as `value`. A case counts as proved only if every seed proved it."""
    logs = runs.assign(
        value=np.log(runs[column].astype(float).clip(lower=_CLOCK_TICK)),
        proved=~runs["status"].isin(["capped", "crashed"]) & (gaps(runs) == 0),
    )
    cases = logs.groupby(["configuration", "instance", "bound"], as_index=False, dropna=False).agg(
        value=("value", "mean"), proved=("proved", "all")
    )
    return cases.assign(value=np.exp(cases["value"]), proved=cases["proved"].astype(bool))


def paired_cases(tables: Tables) -> pd.DataFrame:
    """The baseline beside the winner on each case. Empty if they are the same. A crash takes its pair along."""
    baseline, winner = rivals(tables)
    runs, column = tables["evaluation"], tables.words.column
    runs = runs[runs["configuration"].isin([baseline, winner])]
    crashed = runs["status"].eq("crashed").groupby([runs["instance"], runs["seed"]]).transform("any")
    cases = case_means(runs[~crashed.astype(bool)], column)
    names = cases["configuration"]
    pairs = cases[names == baseline].merge(
        cases[(names == winner) & (names != baseline)], on=["instance", "bound"], suffixes=("_baseline", "_winner")
    )
    ratios = pairs["value_baseline"] / pairs["value_winner"]
    return pairs.assign(speedup=1 / ratios if column == "lower_bound" else ratios)
