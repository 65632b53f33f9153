"""The tuners' held-out quality against the budget spent, and the two targets."""

from collections.abc import Sequence
from statistics import geometric_mean

import numpy as np
import pandas as pd
from scipy.stats import ttest_ind

from benchmarks.journal import Record
from benchmarks.output import figure, print_table, verdict

OURS = "ours"

# Our share of the budget, and the rival to match at its whole budget.
_TARGETS = ((1, "irace"), (0.2, "tpe"))
_OVERRUN = 1.05  # no tuner stops exactly at its budget


def judged(start: Sequence[int], work: Sequence[int], cap: int) -> Record:
    """Times less work than `original`. irace minimises the sum, and the others the geometric mean."""
    gain = geometric_mean(start) / geometric_mean(work)
    return {"gain": gain, "gain_of_sums": sum(start) / sum(work), "capped_runs": sum(own >= cap for own in work)}


def print_summary(problem: str, table: pd.DataFrame) -> None:
    header = ["Tuner", "Share", "Solver s", "CPU s in all", "Gain", "Each repeat", "Gain of sums", "Capped runs"]
    rows = [
        [
            *(name, f"{share:.0%}", runs["solver_seconds"].mean()),
            runs["cpu_seconds"].mean() if runs["cpu_seconds"].notna().all() else None,
            *(geometric_mean(runs["gain"]), " ".join(map(figure, runs["gain"])), geometric_mean(runs["gain_of_sums"])),
            int(runs["capped_runs"].sum()),
        ]
        for (name, share), runs in table.groupby(["tuner", "share"], sort=False)
    ]
    print_table(f"{problem}: times less work than original on the held-out cases", header, rows)
    print()
    for share, rival in _TARGETS:
        ours, theirs = (_runs(table, *side) for side in ((OURS, share), (rival, 1)))
        if len(ours) and len(theirs):
            ratio = geometric_mean(ours["gain"]) / geometric_mean(theirs["gain"])
            spent = ours["solver_seconds"].mean() / theirs["solver_seconds"].mean()
            test = _test(ours["gain"].tolist(), theirs["gain"].tolist())
            outcome = verdict(ratio >= 1 and spent <= _OVERRUN * share)
            print(f"Ours over {rival}: {ratio:.2f}{test} for {spent:.0%} of its work; 1 for {share:.0%}: {outcome}")


def _runs(table: pd.DataFrame, name: str, share: float) -> pd.DataFrame:
    return table[(table["tuner"] == name) & (table["share"] == share)]


def _test(ours: Sequence[float], theirs: Sequence[float]) -> str:
    if len({*ours}) < 2 or len({*theirs}) < 2:
        return ""
    test = ttest_ind(np.log(ours), np.log(theirs), equal_var=False)
    return f" (Welch's test over repeats, p = {test.pvalue:.3f})"
