"""What two parameters do together, beyond what each does alone."""

import pandas as pd
import plotly.graph_objects as go

from dashboards.figures.style import BLUE, VERMILION, new_figure, plain
from dashboards.tables import Tables


def interactions(tables: Tables, most: int | None = None) -> go.Figure | None:
    """Only a pair whose interval excludes 1 is coloured, since noise alone reaches 20% in a small study."""
    pairs = tables["interactions"]
    if pairs.empty:
        return None
    extra, clear = pairs["ratio"] - 1, (pairs["low"] > 1) | (pairs["high"] < 1)
    digits, least = (".0%", 0.2) if tables.words.is_speed else (".1%", 0.004)
    cells = pairs.assign(
        colour=extra.where(clear, 0),
        label=extra.map(f"{{:+{digits}}}".format),
        strength=extra.abs() + clear.astype(float),
    )
    cells = pd.concat([cells, cells.rename(columns={"first": "second", "second": "first"})])
    names = sorted(cells.groupby("first")["strength"].max().sort_values(ascending=False).index[:most])
    colours, labels = (
        cells.pivot(index="first", columns="second", values=column).loc[names, names] for column in ("colour", "label")
    )
    reach = min(max(cells["colour"].abs().max(), least), 1)  # small effects must not look dramatic
    heat = go.Heatmap(
        z=colours.to_numpy().tolist(),
        x=list(map(plain, names)),
        y=list(map(plain, names)),
        text=labels.fillna("").to_numpy().tolist(),
        texttemplate="%{text}",
        textfont={"size": 11},
        colorscale=[[0, BLUE], [0.5, "#ececec"], [1, VERMILION]],
        zmin=-reach,
        zmax=reach,
        xgap=2,
        ygap=2,
        colorbar={"tickformat": f"+{digits}", "thickness": 12, "outlinewidth": 0},
        hoverongaps=False,
        hovertemplate="%{y} with %{x}: %{text}<extra></extra>",
    )
    bare = {"showgrid": False, "dtick": 1}
    return new_figure(
        [heat], height=190 + 28 * len(names), xaxis=bare | {"tickangle": -35}, yaxis=bare | {"autorange": "reversed"}
    )
