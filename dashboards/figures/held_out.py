"""How the configurations did in the evaluation."""

import itertools
import math

import pandas as pd
import plotly.graph_objects as go

from dashboards.figures.style import BLUE, GUIDE, INK, PALETTE, VERMILION, diagonal, log_axis, new_figure, plain
from dashboards.tables import Tables
from dashboards.timings import case_means, paired_cases, rivals
from instances.gaps import relative_difference


def cases_solved(tables: Tables) -> go.Figure | None:
    if not tables.words.is_speed:
        return _cases_near_the_best(tables)
    cases = case_means(tables["evaluation"])
    solved = cases[cases["proved"]]
    if solved.empty:
        return None
    axis = log_axis(cases["value"], "Seconds allowed for each case")
    end = 10 ** axis["range"][1]
    traces = []
    for name, line in _lines(tables).items():
        seconds = sorted(solved.loc[solved["configuration"] == name, "value"])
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
    if not tables.words.is_speed:
        return _changes_by_case(pairs, tables)
    baseline, winner = rivals(tables)
    proved, faster = pairs["proved_baseline"] & pairs["proved_winner"], pairs["speedup"] > 1
    axis = log_axis([*pairs["value_baseline"], *pairs["value_winner"]])
    traces = [
        diagonal(axis),
        _case_marks(pairs[proved & faster], "faster", color=BLUE),
        _case_marks(pairs[proved & ~faster], "slower", color=VERMILION, symbol="diamond"),
        _case_marks(pairs[~proved], "a run did not finish", color=INK, symbol="circle-open"),
    ]
    return new_figure(
        traces,
        xaxis=axis | {"title": f"{plain(baseline)}, {tables.words.clock} seconds"},
        yaxis=axis | {"title": f"{plain(winner)}, {tables.words.clock} seconds"},
        showlegend=True,
    )


def _cases_near_the_best(tables: Tables) -> go.Figure | None:
    column = tables.words.column
    cases = case_means(tables["evaluation"], column).dropna(subset="value")
    if cases.empty:
        return None
    best = cases.groupby("instance")["value"].transform("max" if column == "lower_bound" else "min")
    distances, form = _changes(best, cases["value"], tables)
    distances = distances.abs()
    end, traces = 1.05 * distances.max() or 0.01, []
    for name, line in _lines(tables).items():
        own = sorted(distances[cases["configuration"] == name])
        steps = {"x": [*own, end], "y": [*range(1, len(own) + 1), len(own)], "line": {"shape": "hv", **line}}
        traces.append(go.Scatter(**steps, name=plain(name), mode="lines", hovertemplate=f"%{{y}} within %{{x:{form}}}"))
    across = {"title": f"Distance from the best {tables.words.judged} found", "tickformat": form}
    up = {"title": f"Cases, of {cases['instance'].nunique()}", "rangemode": "tozero"}
    return new_figure(traces, height=360 + 20 * max(len(traces) - 3, 0), xaxis=across, yaxis=up, showlegend=True)


def _changes_by_case(pairs: pd.DataFrame, tables: Tables) -> go.Figure:
    pairs = pairs.sort_values("speedup", ascending=False)
    changes, form = _changes(pairs["value_baseline"], pairs["value_winner"], tables)
    title, values = f"Change in {tables.words.judged}", pairs[["value_baseline", "value_winner"]]
    if tables.words.is_relative:
        changes, values = pairs["speedup"].map(math.log), pairs[["reached_baseline", "reached_winner"]]
        title = f"Gain in the {tables.words.judged}"
    bars = go.Bar(
        x=pairs["instance"].map(plain).tolist(),
        y=changes.tolist(),
        customdata=values.to_numpy().tolist(),
        marker={"color": [BLUE if gain > 1 else VERMILION for gain in pairs["speedup"]]},
        hovertemplate="%{x}<br>%{customdata[0]:.6~g} → %{customdata[1]:.6~g}<extra></extra>",
    )
    change = {"title": title, "tickformat": f"+{form}"}
    return new_figure([bars], xaxis={"type": "category"}, yaxis=change).add_hline(0, line=GUIDE)


def _changes(before: pd.Series, after: pd.Series, tables: Tables) -> tuple[pd.Series, str]:
    """And the format to show them in."""
    if tables.words.is_relative:
        return after.combine(before, relative_difference), ".2~%"
    return (after - before, ".4~g") if tables.words.unit or (before <= 0).any() else (after / before - 1, ".2~%")


def _case_marks(pairs: pd.DataFrame, name: str, **marker: str) -> go.Scatter:
    return go.Scatter(
        x=pairs["value_baseline"].tolist(),
        y=pairs["value_winner"].tolist(),
        text=[
            plain(case.instance) + (f", bound {case.bound}" if pd.notna(case.bound) else "")
            for case in pairs.itertuples()
        ],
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
