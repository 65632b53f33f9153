"""The figures of the paper's experiments."""

import pandas as pd
import plotly.graph_objects as go

from dashboards.figures.style import BLUE, GREY, GUIDE, INK, ORANGE, error_bars, log_axis, new_figure, plain

_ROW_HEIGHT = 24


def speedups(summary: pd.DataFrame, reference: str) -> go.Figure:
    capped = summary["capped_runs"] > 0
    marks = go.Scatter(
        x=summary["speedup"].tolist(),
        y=[plain(label) for label in summary["configuration"]],
        error_x=error_bars(summary["speedup"], summary["low"], summary["high"]),
        mode="markers",
        marker={"size": 10, "color": BLUE, "symbol": ["circle-open" if some else "circle" for some in capped]},
        hovertemplate="%{y}: %{x:.3g}×<extra></extra>",
    )
    title = f"Times faster than {plain(reference)}, with a 95% interval" + (
        "; hollow if runs were capped" if capped.any() else ""
    )
    figure = new_figure(
        [marks],
        height=130 + _ROW_HEIGHT * len(summary),
        xaxis=log_axis(summary[["speedup", "low", "high"]].astype(float).to_numpy().ravel(), title),
        yaxis={"type": "category", "autorange": "reversed", "dtick": 1},
    )
    return figure.add_vline(1, line=GUIDE)


def branch_shares(summary: pd.DataFrame) -> go.Figure:
    """The last row is the frozen run."""
    share, most, least = (1 / summary[column].astype(float) for column in ("speedup", "low", "high"))
    bars = go.Bar(
        x=summary["configuration"].tolist(),
        y=share.tolist(),
        error_y=error_bars(share, least, most),
        marker_color=[BLUE] * (len(summary) - 1) + [ORANGE],
        hovertemplate="%{x}: %{y:.0%}<extra></extra>",
    )
    return new_figure([bars], yaxis={"title": "Branches, as a share of the first run's", "tickformat": ".0%"})


def ratings_by_depth(depths: pd.DataFrame) -> go.Figure:
    mean = depths["mean_local_rating"]
    line = go.Scatter(
        x=depths["depth"].tolist(),
        y=mean.tolist(),
        error_y=error_bars(mean, depths["least"], depths["most"]) | {"color": GREY},
        mode="lines+markers",
        hovertemplate="depth %{x}: %{y:.2f}<extra></extra>",
    )
    rating_axis = {"title": "Mean local rating, with the seeds' range", "rangemode": "tozero"}
    return new_figure([line], xaxis={"title": "Depth"}, yaxis=rating_axis)


def bound_gaps(bounds: pd.DataFrame) -> go.Figure:
    """Each bound as a share of the best published one, or of ours where there is none."""
    unit = bounds["best_published"].fillna(bounds["ours"]).astype(float)
    marks = {
        "ours": ("ours", {"color": BLUE, "size": 9}),
        "paper_old": ("before the paper", {"color": GREY, "size": 9, "symbol": "x-thin-open"}),
        "paper_new": ("the paper's", {"color": INK, "size": 14, "symbol": "circle-open"}),
    }
    traces = [
        go.Scatter(
            x=[plain(name) for name in bounds["instance"]],
            y=(bounds[column].astype(float) / unit).tolist(),
            text=bounds[column].astype(str).tolist(),
            name=name,
            mode="markers",
            marker=marker,
            hovertemplate="%{x}: %{text}",
        )
        for column, (name, marker) in marks.items()
    ]
    share_axis = {"title": "Lower bound, as a share of the best published, or else of ours", "tickformat": ".1%"}
    return new_figure(traces, height=440, xaxis={"type": "category"}, yaxis=share_axis, showlegend=True)
