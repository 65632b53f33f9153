"""How the configurations did in the evaluation."""

import itertools

import pandas as pd
import plotly.graph_objects as go

from dashboards.figures.style import BLUE, GUIDE, INK, PALETTE, VERMILION, log_axis, new_figure, plain
from dashboards.tables import Tables
from dashboards.timings import case_means, paired_cases, rivals


def cases_solved(tables: Tables) -> go.Figure | None:
    cases = case_means(tables["evaluation"])
    solved = cases[cases["proved"]]
    if solved.empty:
        return None
    axis = log_axis(cases["seconds"], "CPU seconds allowed for each case")
    end = 10 ** axis["range"][1]
    traces = []
    for name, line in _lines(tables).items():
        seconds = sorted(solved.loc[solved["configuration"] == name, "seconds"])
        traces.append(
            go.Scatter(
                x=[*seconds[:1], *seconds, end],
                y=[*range(len(seconds) + 1), len(seconds)] if seconds else [0],
                name=plain(name),
                mode="lines",
                line={"shape": "hv", **line},
                hovertemplate="%{y} within %{x:.3g} s",
            )
        )
    count = len(cases.drop_duplicates(["instance", "bound"]))
    solved_axis = {"title": f"Cases solved, of {count}", "rangemode": "tozero", "dtick": 1 if count < 10 else None}
    legend_room = 20 * max(len(traces) - 3, 0)  # long names take a row each
    return new_figure(traces, height=360 + legend_room, xaxis=axis, yaxis=solved_axis, showlegend=True)


def case_by_case(tables: Tables) -> go.Figure | None:
    pairs = paired_cases(tables)
    if pairs.empty:
        return None
    baseline, winner = rivals(tables)
    proved, faster = pairs["proved_baseline"] & pairs["proved_winner"], pairs["speedup"] > 1
    axis = log_axis([*pairs["seconds_baseline"], *pairs["seconds_winner"]])
    ends = [10**end for end in axis["range"]]
    traces = [
        go.Scatter(x=ends, y=ends, mode="lines", line=GUIDE, showlegend=False, hoverinfo="skip"),
        _case_marks(pairs[proved & faster], "faster", color=BLUE),
        _case_marks(pairs[proved & ~faster], "slower", color=VERMILION, symbol="diamond"),
        _case_marks(pairs[~proved], "a run did not finish", color=INK, symbol="circle-open"),
    ]
    return new_figure(
        traces,
        xaxis=axis | {"title": f"CPU seconds of {plain(baseline)}"},
        yaxis=axis | {"title": f"CPU seconds of {plain(winner)}"},
        showlegend=True,
    )


def _case_marks(pairs: pd.DataFrame, name: str, **marker: str) -> go.Scatter:
    return go.Scatter(
        x=pairs["seconds_baseline"].tolist(),
        y=pairs["seconds_winner"].tolist(),
        text=[f"{plain(case.instance)}, bound {case.bound}" for case in pairs.itertuples()],
        name=f"{name} ({len(pairs)})",
        mode="markers",
        marker={"size": 8, "opacity": 0.85, **marker},
        hovertemplate="%{text}<br>%{x:.3g} s → %{y:.3g} s<extra></extra>",
    )


def _lines(tables: Tables) -> dict[str, dict[str, object]]:
    """The winner and the baseline stand out. Dashes tell the others apart without colour."""
    baseline, winner = rivals(tables)
    names = list(tables["evaluation"]["configuration"].unique())
    bold = {winner: {"color": BLUE, "width": 3}} | {baseline: {"color": INK, "width": 2}}
    others = zip(itertools.cycle(PALETTE[1:]), itertools.cycle(["dash", "dot", "dashdot", "longdash"]))
    thin = {
        name: {"color": colour, "dash": dash, "width": 1.5}
        for name, (colour, dash) in zip((name for name in names if name not in bold), others, strict=False)
    }
    return {name: line for name, line in (bold | thin).items() if name in names}
