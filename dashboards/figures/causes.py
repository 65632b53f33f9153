"""Which parameters matter, and which changes bring the gain."""

from typing import cast

import pandas as pd
import plotly.graph_objects as go

from dashboards.figures.style import BLUE, COST_TITLE, GREY, GUIDE, VERMILION, error_bars, new_figure, plain
from dashboards.reasons import step_figure
from dashboards.tables import Tables
from dashboards.wording import setting


def importance(tables: Tables, most: int | None = None) -> go.Figure | None:
    ranked = tables["importance"].sort_values("importance", ascending=False).iloc[:most]
    if ranked.empty:
        return None
    traces = [
        go.Bar(
            x=group["importance"].tolist(),
            y=group["parameter"].map(plain).tolist(),
            error_x=error_bars(group["importance"], group["low"], group["high"]),
            orientation="h",
            text=["at least" if floor is True else "" for floor in group["at_least"].tolist()],
            name="a clear effect" if clear else "within the noise",
            marker={"color": BLUE if clear else GREY},
            hovertemplate="%{y}: %{x:.1%}<extra></extra>",
        )
        for clear, group in reversed(list(ranked.groupby("clear")))
    ]
    order = {"categoryorder": "array", "categoryarray": ranked["parameter"].map(plain).tolist()}
    return new_figure(
        traces,
        height=110 + 21 * len(ranked),
        xaxis={"title": "Importance", "tickformat": ".0%", "rangemode": "nonnegative"},
        yaxis={**order, "autorange": "reversed", "dtick": 1, "ticklabelstandoff": 6},
        barmode="overlay",
        showlegend=True,
    )


def ablation(tables: Tables) -> go.Figure | None:
    """A waterfall: each bar starts where the one above it ends."""
    steps = tables["ablation"]
    if steps["cost"].isna().all():
        return None
    starts = steps["cost"].shift(fill_value=1.0)
    lowest, highest = starts / steps["high"], starts / steps["low"]
    rows = [
        plain(step.parameter)
        + (f"<br>{plain(setting(step.before))} → {plain(setting(step.after))}" if step.after != "" else "")
        for step in steps.itertuples()
    ]
    bars = go.Bar(
        base=starts.tolist(),
        x=(steps["cost"] - starts).tolist(),
        y=rows,
        error_x=error_bars(steps["cost"], lowest, highest),
        orientation="h",
        width=0.55,
        marker={
            "color": [
                GREY if s.figure != "measured" else BLUE if cast(float, s.speedup) > 1 else VERMILION
                for s in steps.itertuples()
            ]
        },
        customdata=steps["cost"].tolist(),
        hovertemplate="cost so far %{customdata:.3f}<extra></extra>",
    )
    ends = pd.concat([starts, steps["cost"], lowest, highest]).astype(float)
    room = 0.05 * (ends.max() - ends.min()) + 0.001
    effects = [
        {
            "text": step_figure(step, tables.words),
            "y": row,
            "x": 1,
            "xref": "paper",
            "xanchor": "left",
            "showarrow": False,
        }
        for row, step in zip(rows, steps.to_dict("records"), strict=True)
    ]
    figure = new_figure(
        [bars],
        height=110 + 44 * len(rows),
        xaxis={"title": COST_TITLE, "range": [ends.min() - room, ends.max() + room]},
        yaxis={"autorange": "reversed", "ticklabelstandoff": 6},
        annotations=effects,
        margin={"r": 95},
    )
    return figure.add_vline(1, line=GUIDE)
