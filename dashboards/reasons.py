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
    steps = clear_gains(tables).merge(tables["settings"][["parameter", "meaning"]], on="parameter")
    if steps.empty:
        return "" if tables["ablation"].empty else "No single change stands out from the noise."
    best = steps.iloc[0]
    meaning = f" (“{best['meaning'].partition('. ')[0].rstrip('.')}”)" if best["meaning"] else ""
    return (
        f"The largest saving, {1 - 1 / best['speedup']:.0%} of the work, came from changing {best['parameter']}"
        f"{meaning} from {setting(best['before'])} to {setting(best['after'])}."
    )


def _most_important(tables: Tables) -> str:
    importance, settings = tables["importance"], tables["settings"]
    leaders = importance[importance["clear"].astype(bool)].sort_values("importance", ascending=False).head(3)
    if leaders.empty:
        return ""
    names = list(leaders["parameter"])
    unchanged = not settings.loc[settings["parameter"].isin(names), "changed"].any()
    # Importance counts harm too, so a reader would wonder why what matters most was not changed.
    left = ", but no other value was shown to beat the baseline's" if unchanged and len(tables["finalists"]) else ""
    return f"Speed depends most on {listed(names)}{left}."


def _nothing_known(tables: Tables) -> str:
    if tables["importance"].empty:
        return "There is not enough evidence yet to say which parameters matter."
    return "No parameter's effect stood out from the noise."
