"""The look that all figures share."""

import html
import math
from collections.abc import Iterable
from typing import Any

import pandas as pd
import plotly.graph_objects as go

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
VERMILION = "#D55E00"
SKY = "#56B4E9"
PURPLE = "#CC79A7"
INK = "#1f2933"
GREY = "#8794a1"
PALETTE = (BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE)

COST_TITLE = "Cost (baseline = 1, lower is better)"
GUIDE = {"color": GREY, "width": 1, "dash": "dot"}

_AXIS = {
    "title_font_size": 13,
    "ticks": "",
    "gridcolor": "#e8ecf0",
    "linecolor": "#c5cdd5",
    "zeroline": False,
    "automargin": True,
    "title_standoff": 8,
}
_TEMPLATE = go.layout.Template(
    layout={
        "font": {"family": "system-ui, sans-serif", "size": 13, "color": INK},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "colorway": PALETTE,
        "margin": {"l": 10, "r": 20, "t": 36, "b": 10},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "traceorder": "normal"},
        "hovermode": "closest",
        "xaxis": _AXIS,
        "yaxis": _AXIS,
    }
)

# Ever sparser ticks within one decade.
_TICK_STEPS = (
    (1, 1.05, 1.1, 1.15, 1.2, 1.3, 1.4, 1.5, 1.7, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 8.5, 9, 9.5),
    (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8),
    (1, 1.5, 2, 3, 5, 7),
    (1, 2, 5),
    (1, 3),
    (1,),
)


def new_figure(traces: Iterable[Any], *, height: int = 360, **layout: Any) -> go.Figure:
    return go.Figure(list(traces), layout={"template": _TEMPLATE, "height": height, **layout})


def plain(text: object) -> str:
    """Plotly reads tags in its labels, and dollar signs as mathematics."""
    return html.escape(str(text), quote=False).replace("$", "&#36;")


def log_axis(values: Iterable[float], title: str | None = None, *, most_ticks: int = 8) -> dict[str, Any]:
    """A logarithmic axis around `values`, with its ticks written in full: Plotly's own label 0.2 as "2"."""
    logs = [math.log10(value) for value in values if 0 < value < math.inf] or [0.0]
    margin = max(0.07 * (max(logs) - min(logs)), 0.002)
    low, high = min(logs) - margin, max(logs) + margin
    for steps in _TICK_STEPS:
        grid = [step * 10.0**power for power in range(math.floor(low), math.ceil(high)) for step in steps]
        ticks = [tick for tick in grid if low <= math.log10(tick) <= high]
        if len(ticks) <= most_ticks:
            break
    if len(ticks) < 3 and high - low < 0.1:  # costs within a few percent, as makespans are
        step = next(s for s in (0.002, 0.005, 0.01, 0.02, 0.05, math.inf) if (10**high - 10**low) / s <= most_ticks)
        ticks = (
            [n * step for n in range(math.ceil(10**low / step), math.floor(10**high / step) + 1)] if step < 1 else ticks
        )
    labels = [f"{tick:g}" for tick in ticks]
    return {"type": "log", "range": [low, high], "tickvals": ticks, "ticktext": labels, "title": title}


def diagonal(axis: dict[str, Any]) -> go.Scatter:
    """For a figure with that `log_axis` both ways."""
    ends = [10**end for end in axis["range"]]
    return go.Scatter(x=ends, y=ends, mode="lines", line=GUIDE, showlegend=False, hoverinfo="skip")


def error_bars(middle: pd.Series, low: pd.Series, high: pd.Series) -> dict[str, Any]:
    above, below = (gap.astype(float).fillna(0).clip(lower=0) for gap in (high - middle, middle - low))
    return {"array": above.tolist(), "arrayminus": below.tolist(), "color": INK, "thickness": 1.2, "width": 3}
