"""The catalogue of figures: what each is called, and how to read it."""

import textwrap
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import plotly.graph_objects as go

from dashboards.figures import causes, effort, held_out, pairs, parameters
from dashboards.tables import Tables

CARD_HEIGHT = 450


@dataclass(frozen=True)
class Chart:
    draw: Callable[[Tables], go.Figure | None]
    title: str
    reading: str
    needs: str  # completes "Nothing to draw: this needs ..."
    excerpt: Callable[[Tables], go.Figure | None] | None = None  # for a figure that grows with the parameters


CHARTS = {
    "cases_solved": Chart(
        held_out.cases_solved,
        "Cases solved against time",
        "Each line counts the cases that one configuration finishes within a given time: higher and further left is "
        "better.",
        "a case that was finished in the evaluation",
    ),
    "case_by_case": Chart(
        held_out.case_by_case,
        "Baseline against winner, case by case",
        "Each mark is one case, averaged over the seeds. Below the dotted line the winner was faster.",
        "an evaluation of a winner that differs from the baseline",
    ),
    "importance": Chart(
        causes.importance,
        "Which parameters matter",
        "A bar is the parameter's share of the variation in cost over its whole range, so one bad value makes it long. "
        "It does not say where the gain came from. Whiskers are 95% intervals.",
        "the end of the tuning stage",
        partial(causes.importance, most=12),
    ),
    "ablation": Chart(
        causes.ablation,
        "Which changes made it better",
        "Read downwards from the baseline: each row adds one of the winner's changes, and a bar to the left is a "
        "saving. If its whisker (95% interval) reaches back to the bar's start, it may be noise. A grey bar had "
        "capped runs.",
        "a winner that differs from the baseline",
    ),
    "responses": Chart(
        parameters.responses,
        "Each parameter alone",
        "The cost as one parameter moves and the rest stay at the baseline, as the model of all runs has it. Below the "
        "dotted line is better. A point whose whisker (95% interval) crosses that line may be noise.",
        "trials from preprocessing",
        partial(parameters.responses, most=4, columns=2),
    ),
    "interactions": Chart(
        pairs.interactions,
        "Parameters in pairs",
        "What two changes cost together, beyond their separate effects: blue (−) pairs help each other, orange (+) "
        "pairs overlap or clash, and grey ones are within the noise. Only the largest effects are paired.",
        "trials from exploration",
        partial(pairs.interactions, most=7),
    ),
    "progress": Chart(
        effort.progress,
        "Best cost against run time",
        "Dots are finished trials, each with few runs, so the lowest are partly luck. Lines are the best so far, as "
        "all runs together show it. A line still falling at its end asks for a larger budget.",
        "a finished trial",
    ),
    "tier_agreement": Chart(
        effort.tier_agreement,
        "How well the tiers agreed",
        "Each mark is a trial: across is its cost as shorter runs predicted it, and up is what longer runs then "
        "measured. Noise scatters the marks too, but with no correlation at all, short runs were a poor guide.",
        "trials on two lengths of run",
    ),
    "candidates_kept": Chart(
        effort.candidates_kept,
        "What each stage tried and kept",
        "The stages try configurations. The first three hand on parameters, and the last two a configuration.",
        "a stage that has tried candidates",
    ),
    "time_saved": Chart(
        effort.time_saved,
        "Time that racing and the cache saved",
        "The whole bar estimates the time to run every finalist in every heat. The cache never repeats a run, and "
        "the final race drops one once it clearly loses.",
        "a stage that has run the solver",
    ),
}


_AT_A_TIME_LIMIT = CHARTS | {
    "cases_solved": replace(
        CHARTS["cases_solved"],
        title="Cases near the best result",
        reading="Each line counts the cases on which one configuration ends within a given distance of the best result "
        "that any reached: higher and further left is better.",
    ),
    "case_by_case": replace(
        CHARTS["case_by_case"],
        reading="Each bar is one case, averaged over the seeds. Where it is blue, the winner did better.",
    ),
}


def charts_for(tables: Tables) -> dict[str, Chart]:
    return CHARTS if tables.words.is_speed else _AT_A_TIME_LIMIT


def titled_figure(name: str, tables: Tables) -> go.Figure | None:
    """A figure that carries its own title and reading, for use outside the report's page."""
    chart = charts_for(tables)[name]
    figure = chart.draw(tables)
    return None if figure is None else _add_title(figure, chart.title, chart.reading)


def card_figure(name: str, tables: Tables) -> go.Figure | None:
    """The same for one of optuna-dashboard's cards, which cut off whatever is taller."""
    chart = charts_for(tables)[name]
    figure = (chart.excerpt or chart.draw)(tables)
    title = chart.title + (" (the largest effects)" if chart.excerpt else "")
    return None if figure is None else _add_title(figure, title, chart.reading).update_layout(height=CARD_HEIGHT)


def _add_title(figure: go.Figure, title: str, reading: str) -> go.Figure:
    lines = textwrap.wrap(reading, 85)
    room = 40 + 18 * len(lines)
    text = f"<b>{title}</b>" + "".join(f'<br><span style="font-size:12px">{line}</span>' for line in lines)
    corner = {"x": 0, "xanchor": "left", "y": 1, "yanchor": "top", "pad": {"t": 28, "l": 16}}
    return figure.update_layout(
        title={"text": text, "font_size": 14, **corner}, margin_t=room + 36, height=figure.layout.height + room
    )
