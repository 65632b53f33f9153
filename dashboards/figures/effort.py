"""Where the study's time went, and how far its easy cases could be believed."""

import itertools

import pandas as pd
import plotly.graph_objects as go

from dashboards.figures.style import (
    BLUE,
    COST_TITLE,
    GREEN,
    GREY,
    GUIDE,
    ORANGE,
    PALETTE,
    diagonal,
    log_axis,
    new_figure,
    plain,
)
from dashboards.tables import Tables
from dashboards.wording import time_unit

MOST_DOTS = 500  # for each series: more would slow the page, and show nothing new
_SEARCH_STAGES = ("preprocessing", "exploration", "selection", "tuning", "final")
_SYMBOLS = ("circle", "diamond", "square", "triangle-up", "cross", "x")
_DOWNWARD = {"autorange": "reversed", "ticklabelstandoff": 6}


def progress(tables: Tables) -> go.Figure | None:
    trials = tables["trials"]
    searching = trials["stage"].isin(_SEARCH_STAGES) & (trials["origin"] != "baseline")
    finished = trials[searching & (trials["state"] == "complete")]
    if finished.empty:
        return None
    length, unit = time_unit(trials["spent_seconds"].max())
    ends = trials.groupby("stage")["spent_seconds"].max() / length
    traces = []
    for (stage, group), colour in zip(finished.groupby("stage", sort=False), itertools.cycle(PALETTE)):
        spent = group.assign(spent=group["spent_seconds"] / length)
        traces += [_trial_dots(spent, colour), _best_so_far(spent, ends[stage], colour).update(name=plain(stage))]
    figure = new_figure(
        traces,
        xaxis={"title": f"Run time spent ({unit})", "rangemode": "tozero"},
        yaxis=log_axis([1, finished["cost"].min(), float(finished["cost"].quantile(0.95))], COST_TITLE),
        showlegend=True,
    )
    return figure.add_hline(1, line=GUIDE)


def _trial_dots(trials: pd.DataFrame, colour: str) -> go.Scatter:
    shown = _thinned(trials)
    return go.Scatter(
        x=shown["spent"].tolist(),
        y=shown["cost"].tolist(),
        text=[f"{plain(trial.stage)}, trial {trial.number}" for trial in shown.itertuples()],
        mode="markers",
        marker={"color": colour, "size": 5, "opacity": 0.35},
        showlegend=False,
        hovertemplate="%{text}: cost %{y:.3f}<extra></extra>",
    )


def _best_so_far(trials: pd.DataFrame, end: float, colour: str) -> go.Scatter:
    lowest = trials["cost"].cummin().clip(upper=1)  # 1: the baseline
    records = _thinned(trials.assign(cost=trials.get("leader", lowest).astype(float).fillna(lowest)))
    return go.Scatter(
        x=[*records["spent"], end],
        y=[*records["cost"], records["cost"].iloc[-1]],
        mode="lines",
        line={"color": colour, "width": 2.5, "shape": "hv"},
        hovertemplate="best so far %{y:.3f}",
    )


def _thinned(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.iloc[:: 1 + len(rows) // MOST_DOTS]


def candidates_kept(tables: Tables) -> go.Figure | None:
    stages = tables["stages"]
    stages = stages[stages["stage"].isin(_SEARCH_STAGES) & (stages["candidates"] > 0)]
    if stages.empty:
        return None
    traces = [
        _stage_bars(stages, stages[column], name, colour).update(
            texttemplate="%{x:,}", textposition="outside", cliponaxis=False, hoverinfo="skip"
        )
        for column, name, colour in [("candidates", "tried", GREY), ("kept", "kept", BLUE)]
    ]
    axis = {"title": "Candidates", "range": [0, 1.12 * stages["candidates"].max()]}
    return new_figure(traces, height=320, xaxis=axis, yaxis=_DOWNWARD)


def time_saved(tables: Tables) -> go.Figure | None:
    stages = tables["stages"]
    parts = stages[["cpu_seconds", "cache_saved_seconds", "racing_saved_seconds"]].astype(float).fillna(0)
    used = parts.sum(axis="columns") > 0
    if not used.any():
        return None
    length, unit = time_unit(parts.sum(axis="columns").max())
    looks = [("spent", BLUE, ""), ("saved by the cache", GREEN, "."), ("saved by racing", ORANGE, "/")]
    traces = [
        _stage_bars(stages[used], parts[column][used] / length, name, colour).update(
            marker_pattern={"shape": pattern, "fillmode": "overlay", "size": 6}, hovertemplate=f"%{{x:.3g}} {unit}"
        )
        for column, (name, colour, pattern) in zip(parts, looks, strict=True)
    ]
    return new_figure(traces, height=320, barmode="stack", xaxis={"title": f"Run time ({unit})"}, yaxis=_DOWNWARD)


def _stage_bars(stages: pd.DataFrame, lengths: pd.Series, name: str, colour: str) -> go.Bar:
    return go.Bar(
        x=lengths.tolist(), y=stages["stage"].map(plain).tolist(), orientation="h", name=name, marker_color=colour
    )


def tier_agreement(tables: Tables) -> go.Figure | None:
    costs = tables["tiers"]
    if costs.empty:
        return None
    axis = log_axis([*costs["easier_cost"], *costs["harder_cost"]])
    traces = [diagonal(axis)]
    looks = itertools.cycle(zip(PALETTE, _SYMBOLS, strict=True))
    for pair, (colour, symbol) in zip(tables["agreement"].to_dict("records"), looks, strict=False):
        shown = _thinned(costs[(costs["easier"] == pair["easier"]) & (costs["harder"] == pair["harder"])])
        agreement = "too few to rank" if pd.isna(pair["spearman"]) else f"correlation {pair['spearman']:.2f}"
        traces.append(
            go.Scatter(
                x=shown["easier_cost"].tolist(),
                y=shown["harder_cost"].tolist(),
                name=plain(f"{pair['easier']} and {pair['harder']}: {agreement} ({pair['configurations']} trials)"),
                mode="markers",
                marker={"color": colour, "symbol": symbol, "size": 7, "opacity": 0.8},
                hovertemplate="%{x:.3f} → %{y:.3f}<extra></extra>",
            )
        )
    return new_figure(
        traces,
        xaxis=axis | {"title": "Cost by the easier tier"},
        yaxis=axis | {"title": "Cost on the harder tier"},
        showlegend=True,
    )
