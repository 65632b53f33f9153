"""What qualifies a verdict: short runs, runs that did not finish, and weak tests."""

import pandas as pd

from dashboards.tables import Tables
from dashboards.timings import gaps
from dashboards.verdict import SIGNIFICANT, Verdict, level
from dashboards.wording import counted, duration, listed
from instances.gaps import NO_RESULT

_MOST_NAMED = 3


def cautions_for(summary: pd.Series, tables: Tables) -> list[str]:
    runs, cautions = tables["evaluation"], []
    rivals = runs[runs["configuration"].isin([summary["baseline"], summary["winner"]])]
    if not rivals.empty:
        typical = runs.loc[runs["configuration"] == summary["baseline"], "seconds"].median()
        unchecked = "; much longer ones may differ" if tables["longer"].empty else ""
        if "tuned_seconds" in summary and 2 * typical < summary["time_limit"]:
            unchecked = f", far short of the time limit of {duration(summary['time_limit'])}"
        cautions.append(f"The {tables.words.runs} took about {duration(typical)}{unchecked}.")
    if tables.words.is_speed and (unsolved := gaps(rivals) > 0).any():
        cautions.append(f"Runs unsolved at the time limit count at that time: {_counts(unsolved, rivals)}.")
    if tables.words.column == "makespan" and (empty := rivals["status"] == "no_schedule").any():
        cautions.append(
            f"Runs that found no schedule count with the worst {tables.words.judged} that the instance could need: "
            f"{_counts(empty, rivals)}."
        )
    if tables.words.is_relative and (empty := rivals["cost"] == NO_RESULT).any():
        cautions.append(f"Runs with no result count as 100% worse: {_counts(empty, rivals)}.")
    if timeouts := int((rivals["status"] == "timeout").sum()):
        cautions.append(f"{timeouts:,} of {len(rivals):,} runs reached the time limit, and count with its penalty.")
    if Verdict(summary["verdict"]).is_gain and summary["p_wilcoxon"] >= SIGNIFICANT:
        cautions.append("Only one of the two tests confirms the gain.")
    if summary["unit"] == "run":
        cautions.append("With so few instances the tests compare single runs, so they speak for these instances only.")
    if capped := int((rivals["status"] == "capped").sum()):
        cautions.append(f"{capped:,} of {len(rivals):,} runs did not finish, and count at their cap.")
    for name, crashes in runs[runs["status"] == "crashed"].groupby("configuration"):
        where = crashes["instance"].unique()
        on = listed(where) if len(where) <= _MOST_NAMED else counted(len(where), "instance")
        cautions.append(
            f"“{name}” crashed in {counted(len(crashes), 'run')}, on {on}. The comparisons leave those out."
        )
    if (looks := summary.get("looks", 0)) > 1:
        cautions.append(
            f"The study has looked at these instances {looks:.0f} times, and pools the runs. To allow for that, a "
            f"gain that is first shown now needs p < {level(looks):.2g}."
        )
    return cautions


def _counts(marked: pd.Series, runs: pd.DataFrame) -> str:
    """Of the marked runs, by configuration."""
    return listed(f"{count} of “{name}”" for name, count in marked.groupby(runs["configuration"]).sum().items())
