"""The evaluation's runs, case by case."""

import numpy as np
import pandas as pd

from dashboards.tables import Tables
from instances.gaps import relative_difference

CLOCK_TICK = 1e-6  # a run measured as zero seconds has no logarithm

_TINY, _LARGEST = 1e-150, 700  # keep a ratio of costs within a float


def rivals(tables: Tables) -> tuple[str, str]:
    summary = tables["summary"].iloc[0]
    return summary["baseline"], summary["winner"]


def gaps(runs: pd.DataFrame) -> pd.Series:
    """Between each run's makespan and lower bound, as a share of the makespan. A proof has none."""
    stated = runs["gap"].astype(float) if "gap" in runs else 0  # by a model's solver
    return (1 - runs["lower_bound"].astype(float) / runs["makespan"].astype(float)).fillna(stated).fillna(0)


def case_means(runs: pd.DataFrame, column: str = "seconds") -> pd.DataFrame:
    """The mean over the seeds, as `value`. A case counts as proved only if every seed proved it.

    The mean is geometric, but for a reported cost, which may be negative.
    """
    values, is_geometric = runs[column].astype(float), column != "cost"
    logs = runs.assign(
        value=np.log(values.clip(lower=CLOCK_TICK)) if is_geometric else values,
        proved=~runs["status"].isin(["capped", "crashed", "timeout"]) & (gaps(runs) == 0),
    )
    cases = logs.groupby(["configuration", "instance", "bound"], as_index=False, dropna=False).agg(
        value=("value", "mean"), proved=("proved", "all")
    )
    return cases.assign(
        value=np.exp(cases["value"]) if is_geometric else cases["value"], proved=cases["proved"].astype(bool)
    )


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
    before, after = pairs["value_baseline"], pairs["value_winner"]
    if tables.words.is_relative and not pairs.empty:
        return pairs.join(_relative_gains(runs[~crashed.astype(bool)], tables), on="instance")
    if unit := tables.words.unit:
        return pairs.assign(speedup=np.exp(((before - after) / unit).clip(-_LARGEST, _LARGEST)))
    ratios = before.clip(lower=_TINY) / after.clip(lower=_TINY)
    return pairs.assign(speedup=1 / ratios if column == "lower_bound" else ratios)


def _relative_gains(runs: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    """By model. Its seeds are compared one by one, since a run with no result has no value to average."""
    reached = f"objective_{tables['summary'].at[0, 'objective']!s}"
    before, after = (runs[runs["configuration"] == name].set_index(["instance", "seed"]) for name in rivals(tables))
    both = before.merge(after, left_index=True, right_index=True, suffixes=("_baseline", "_winner"))
    columns = {f"reached_{side}": both[f"{reached}_{side}"].astype(float) for side in ("baseline", "winner")}
    gains = both["cost_baseline"].combine(both["cost_winner"], relative_difference)
    means = pd.DataFrame({"speedup": gains, **columns}).groupby("instance").mean()
    return means.assign(speedup=np.exp(means["speedup"]))
