"""The report as one HTML page that needs nothing else."""

import json
from collections.abc import Mapping
from importlib.resources import files
from typing import Any

import jinja2
from plotly.offline import get_plotlyjs

from dashboards import grids, wording
from dashboards.answers import answer
from dashboards.charts import CHARTS, charts_for
from dashboards.reasons import clear_gains
from dashboards.side_by_side import side_by_side
from dashboards.tables import Tables


def render_report(tables: Tables, title: str, others: Mapping[str, Tables] | None = None) -> str:
    """`others` are studies whose recommendations are shown beside this one's, by name."""
    problems = [_problem(name, tables.of(name)) for name in tables.problems]
    solver = next(iter(tables["summary"]["solver"].dropna()), "FDS")
    heading = "Tuning report" if tables.words.cost in ("cost", "time") else f"{solver} tuning report"
    facts = {"heading": heading, "title": title, "problems": problems, "words": tables.words}
    compared = side_by_side({"This study": tables, **(others or {})}) if others else None
    return render("report.html", **facts, compared=compared, **_remarks(tables.of("")))


def render(template: str, **values: Any) -> str:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("dashboards"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["setting"] = wording.setting
    assets = files("dashboards") / "templates"
    return templates.get_template(template).render(
        **values,
        style=(assets / "report.css").read_text(encoding="utf-8"),
        script=(assets / "report.js").read_text(encoding="utf-8"),
        plotly=get_plotlyjs(),
    )


def _problem(name: str, tables: Tables) -> dict[str, Any]:
    answers = answer(tables)
    figures = {key: chart.draw(tables) for key, chart in CHARTS.items()}
    gaining = set(clear_gains(tables)["parameter"]) if answers.verdict.is_gain else set()
    return {
        "name": name,
        "title": wording.problem_title(name),
        "answers": answers,
        "words": tables.words,
        "charts": charts_for(tables),
        "summary": tables["summary"].iloc[0].to_dict(),
        "paying": gaining & {change["parameter"] for change in answers.changes},  # a step may hold several
        "figures": {key: json.loads(figure.to_json()) for key, figure in figures.items() if figure is not None},
        "configurations": grids.configuration_grid(tables),
        "significance": grids.significance_grid(tables),
        "settings": grids.settings_grid(tables),
        "evidence": grids.evidence_grid(tables),
        "finalists": grids.finalist_grid(tables),
        "stages": grids.stage_grid(tables),
        "instances": grids.instance_grid(tables),
        **_remarks(tables),
    }


def _remarks(tables: Tables) -> dict[str, Any]:
    facts = tables["provenance"][["item", "value"]].to_numpy().tolist()
    return {"notes": list(tables["notes"]["note"]), "provenance": grids.Grid([], facts)}
