"""An experiment's results as one HTML page, and its summary as text."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd
import plotly.graph_objects as go

from dashboards.grids import Grid, stars
from dashboards.page import render
from dashboards.wording import MISSING


class Results(NamedTuple):
    tables: dict[str, pd.DataFrame]  # the first is `summary`
    runs: pd.DataFrame  # too long for the page
    figures: list[go.Figure]
    notes: list[str]


def render_experiment(title: str, results: Results, facts: Mapping[str, str]) -> str:
    return render(
        "experiment.html",
        title=title,
        notes=results.notes,
        figures=[json.loads(figure.to_json()) for figure in results.figures],
        tables={name: _grid(frame) for name, frame in results.tables.items()},
        facts=Grid([], [list(fact) for fact in facts.items()]),
    )


def text_table(frame: pd.DataFrame) -> list[str]:
    grid = _grid(frame)
    widths = [max(map(len, column)) for column in zip(grid.header, *grid.rows, strict=True)]
    return [
        "  ".join([first.ljust(widths[0]), *map(str.rjust, others, widths[1:])])
        for first, *others in (grid.header, *grid.rows)
    ]


def _grid(frame: pd.DataFrame) -> Grid:
    rows = frame.astype(object).to_dict("records")
    return Grid(list(frame.columns), [[_cell(str(column), value) for column, value in row.items()] for row in rows])


def _cell(column: str, value: Any) -> str:
    if pd.isna(value):
        return MISSING
    if column.startswith("p_"):
        return f"{value:.2g} {stars(value).strip(MISSING)}".strip()
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:#.3g}"
    return f"{value:,}" if isinstance(value, int) and column == "branches" else str(value)
