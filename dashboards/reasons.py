"""Why the winner is faster, or why nothing was, in plain words."""

import pandas as pd

from dashboards.tables import Tables
from dashboards.wording import listed, setting


def why(tables: Tables, *, gained: bool) -> str:
    """Changes get no credit unless a gain is claimed: there is nothing to explain in noise."""
    sentences = [_largest_step(tables) if gained else "", _most_important(tables)]
    return " ".join(filter(None, sentences)) or _nothing_known(tables)


def clear_gains(tables: Tables) -> pd.DataFrame:
    """The ablation's steps that saved more than noise could, the largest first."""
    steps = tables["ablation"]
    return steps[(steps["low"] > 1) & (steps["state"] == "complete")].sort_values("speedup", ascending=False)


def _largest_step(tables: Tables) -> str:
    clear, steps = clear_gains(tables), tables["ablation"]
    savings = steps[steps["speedup"] > 1].sort_values("speedup", ascending=False) if clear.empty else clear
    if savings.empty:
        return ""
    best = savings.merge(tables["settings"][["parameter", "meaning"]], on="parameter").iloc[0]
    change = f"changing {best['parameter']} from {setting(best['before'])} to {setting(best['after'])}"
    saving = f"{1 - 1 / best['speedup']:.0%} of the work"
    if clear.empty:
        return f"No single change stands out from the noise; {change} seems to save the most, {saving}."
    meaning = f" (“{best['meaning'].partition('. ')[0].rstrip('.')}”)" if best["meaning"] else ""
    return f"The largest saving, {saving}, came from {change}{meaning}."


def _most_important(tables: Tables) -> str:
    importance, settings = tables["importance"], tables["settings"]
    leaders = importance[importance["clear"].astype(bool)].sort_values("importance", ascending=False).head(3)
    if leaders.empty:
        return ""
    # Importance counts harm too, so a reader would wonder why what matters most was not changed.
    changed = set(settings.loc[settings["changed"], "parameter"])
    kept = [name for name in leaders["parameter"] if name not in changed] if len(tables["finalists"]) else []
    said = f"Speed depends most on {listed(leaders['parameter'])}"
    if len(kept) == len(leaders):
        return f"{said}, where nothing was shown to beat the baseline."
    return f"{said}; the winner leaves {listed(kept)} alone." if kept else f"{said}."


def _nothing_known(tables: Tables) -> str:
    if not tables["importance"].empty:
        return "No parameter's effect stood out from the noise."
    if key := [row["parameter"] for row in tables["evidence"].to_dict("records") if row["key"]]:
        return f"Not known yet. The evidence so far points to {listed(key[:3])}."
    return "There is not enough evidence yet to say which parameters matter."
