"""What each parameter does alone."""

import math
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from dashboards.figures.style import BLUE, GREY, GUIDE, INK, VERMILION, error_bars, log_axis, new_figure, plain
from dashboards.tables import Tables
from dashboards.wording import setting

_PANEL_HEIGHT = 165
_PAGE_HEIGHT = 1200  # what a sheet of Letter paper holds below the caption
_MARKS = {
    "estimated": {"color": BLUE, "size": 7},
    "baseline": {"color": INK, "size": 10, "symbol": "diamond"},
    "no run finished: a floor": {"color": VERMILION, "size": 10, "symbol": "triangle-up"},
}


def responses(tables: Tables, most: int | None = None, columns: int = 4) -> go.Figure | None:
    points = tables["responses"].dropna(subset="cost")
    if points.empty:
        return None
    spread = points.groupby("parameter")["cost"].agg(lambda costs: costs.max() / costs.min())
    names = list(spread.sort_values(ascending=False).index)[:most]
    rows = math.ceil(len(names) / columns)
    cost_axis = log_axis(points["cost"], most_ticks=5) | {"tickfont_size": 11}
    legend = [go.Scatter(x=[None], y=[None], mode="markers", name=name, marker=mark) for name, mark in _MARKS.items()]
    traces, layout = legend, dict[str, Any](annotations=[], shapes=[])
    for index, name in enumerate(names):
        curve = points[points["parameter"] == name]
        suffix = str(index + 1) if index else ""
        x, y = f"x{suffix}", f"y{suffix}"
        across, up = _panel_domain(index, rows, columns)
        traces.append(_curve(curve).update(xaxis=x, yaxis=y))
        layout[f"xaxis{suffix}"] = _value_axis(curve) | {"domain": across, "anchor": y, "tickfont_size": 11}
        layout[f"yaxis{suffix}"] = cost_axis | {"domain": up, "anchor": x}
        layout["shapes"].append({"type": "line", "xref": f"{x} domain", "yref": y, **_BASELINE_LEVEL})
        layout["annotations"].append({"text": plain(name), "xref": f"{x} domain", "yref": f"{y} domain", **_TITLE})
    return new_figure(traces, height=min(70 + rows * _PANEL_HEIGHT, _PAGE_HEIGHT), **layout)


_BASELINE_LEVEL = {"x0": 0, "x1": 1, "y0": 1, "y1": 1, "line": GUIDE}
_TITLE = {"x": 0, "y": 1, "xanchor": "left", "yanchor": "bottom", "showarrow": False, "font_size": 12}


def _panel_domain(index: int, rows: int, columns: int) -> tuple[list[float], list[float]]:
    """Room is left above each panel for its title, and below it for slanted labels."""
    row, column = divmod(index, columns)
    across = [(column + 0.04) / columns, (column + 0.87) / columns]
    return across, [1 - (row + 0.75) / rows, 1 - (row + 0.2) / rows]


def _is_numeric(curve: pd.DataFrame) -> bool:
    return not any(isinstance(value, bool | str) for value in curve["value"])


def _value_axis(curve: pd.DataFrame) -> dict[str, Any]:
    if not _is_numeric(curve):
        return {"type": "category", "showgrid": False, "tickangle": 30 if len(curve) > 3 else 0}
    if not curve["log_scale"].iloc[0]:
        few_whole = all(isinstance(value, int) for value in curve["value"]) and curve["value"].max() < 5
        return {"type": "linear", "nticks": 5, "dtick": 1 if few_whole else None}
    # Zero switches the feature off, and has no place on a logarithmic axis.
    return log_axis(curve["value"], most_ticks=4) if curve["value"].min() > 0 else {"type": "category", "tickangle": 30}


def _curve(curve: pd.DataFrame) -> go.Scatter:
    numeric = _is_numeric(curve)
    curve = curve.sort_values("value") if numeric else curve
    measured, baseline, stopped = _MARKS.values()
    marks = [
        baseline if row.is_baseline else measured if row.state == "complete" else stopped for row in curve.itertuples()
    ]
    return go.Scatter(
        x=[plain(setting(value)) for value in curve["value"]],
        y=curve["cost"].tolist(),
        error_y=error_bars(curve["cost"], curve["low"], curve["high"]) | {"color": GREY, "width": 0},
        text=[f" (with {plain(context)})" if context else "" for context in curve["context"]],
        mode="lines+markers" if numeric else "markers",
        line={"color": BLUE, "width": 1.2},
        marker={key: [mark.get(key, "circle") for mark in marks] for key in ("color", "size", "symbol")}
        | {"opacity": 1, "line_width": 0},
        showlegend=False,
        hovertemplate="%{x}%{text}: cost %{y:.3f}<extra></extra>",
    )
