"""Why the winner is faster, or why nothing was, in plain words."""

from collections.abc import Hashable, Mapping
from typing import Any

import pandas as pd

from dashboards.objectives import Words
from dashboards.tables import Tables
from dashboards.wording import listed, setting

_MOST_NAMED = 3


def why(tables: Tables, *, gained: bool) -> str:
    """Changes get no credit unless a gain is claimed: there is nothing to explain in noise."""
    if isinstance(checked := tables["summary"].at[0, "checks"], str):
        return f"Nothing was tuned here. This checks again the recommendation of {checked}."
    sentences = [what_gained(tables) if gained else "", sensitivity(tables)]
    return " ".join(filter(None, sentences)) or _nothing_known(tables)


def clear_gains(tables: Tables) -> pd.DataFrame:
    """The ablation's steps that saved more than noise could, the largest first."""
    steps = tables["ablation"]
    return steps[steps["low"] > 1].sort_values("speedup", ascending=False)


def step_figure(step: Mapping[Hashable, Any], words: Words) -> str:
    if step["figure"] == "unknown":
        return "unknown"
    return {"at_least": "at least ", "at_most": "at most "}.get(step["figure"], "") + words.gain(step["speedup"])


def what_gained(tables: Tables) -> str:
    """Which changes made it faster."""
    steps, dropped = clear_gains(tables).head(_MOST_NAMED).to_dict("records"), tables["summary"].at[0, "dropped"]
    named = [f"{_change(step)} ({step_figure(step, tables.words)})" for step in steps]
    said = f"The gain came from changing {listed(named)}." if named else "No single change stands out from the noise."
    return f"{said} Changes to {dropped!s} showed no gain, and were left out." if dropped else said


def _change(step: Mapping[Hashable, Any]) -> str:
    if step["after"] == "":
        return f"{step['parameter']} together"
    return f"{step['parameter']} from {setting(step['before'])} to {setting(step['after'])}"


def sensitivity(tables: Tables) -> str:
    """Importance counts harm too, so it may rank first a parameter that the winner leaves alone."""
    importance = tables["importance"]
    leaders = importance[importance["clear"].astype(bool)].sort_values("importance", ascending=False).head(_MOST_NAMED)
    shares = [
        f"{row['parameter']} ({'at least ' if row['at_least'] is True else ''}{row['importance']:.0%})"
        for row in leaders.to_dict("records")
    ]
    return (
        f"Over their whole ranges, bad values included, the result varies most with {listed(shares)}." if shares else ""
    )


def _nothing_known(tables: Tables) -> str:
    if not tables["importance"].empty:
        return "No parameter's effect stood out from the noise."
    if key := [row["parameter"] for row in tables["evidence"].to_dict("records") if row["key"]]:
        return f"Not known yet. The evidence so far points to {listed(key[:3])}."
    return "There is not enough evidence yet to say which parameters matter."
