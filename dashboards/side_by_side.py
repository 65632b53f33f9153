"""The recommendations of several studies in one table."""

from collections.abc import Mapping

import pandas as pd

from dashboards.answers import answer
from dashboards.grids import Grid
from dashboards.tables import Tables
from dashboards.wording import MISSING, duration, problem_title, setting


def side_by_side(studies: Mapping[str, Tables]) -> Grid:
    """A column for each problem of each study, by the study's name."""
    columns = {
        name if len(study.problems) == 1 else f"{name}: {problem_title(problem)}": _column(study.of(problem))
        for name, study in studies.items()
        for problem in study.problems
    }
    facts = dict.fromkeys(fact for own, _ in columns.values() for fact in own)
    changed = dict.fromkeys(
        name for _, own in columns.values() for name in own.index[own["recommended"] != own["baseline"]]
    )
    rows = [[fact, *(own.get(fact, MISSING) for own, _ in columns.values())] for fact in facts]
    rows += [[name, *(_value(own, name) for _, own in columns.values())] for name in changed]
    return Grid(["", *columns], rows)


def _column(tables: Tables) -> tuple[dict[str, str], pd.DataFrame]:
    """Its facts, and its settings by parameter."""
    summary, words = tables["summary"].iloc[0], tables.words
    is_measured = pd.notna(summary["speedup"]) and pd.notna(summary["low"])
    gain = (
        f"{words.gain(summary['speedup'])} ({words.interval(summary['low'], summary['high'])})" if is_measured else ""
    )
    tested = tables["evaluation"]["instance"].nunique()
    facts = {
        "Verdict": answer(tables).headline,
        "The winner's test": gain or MISSING,
        "Baseline": summary["baseline"],
        "Tuned for": words.task,
        "Time limit": duration(summary["time_limit"]),
        "Solver": " ".join(summary[["solver", "release"]].dropna()),
        "Threads": str(summary["threads"]),
        "Instances tested on": f"{tested}, {'held out' if summary['held_out'] else 'not held out'}",
    }
    return facts, tables["settings"].set_index("parameter")


def _value(settings: pd.DataFrame, name: str) -> str:
    if name not in settings.index:
        return MISSING
    value = setting(settings.at[name, "recommended"])
    return value if settings.at[name, "recommended"] != settings.at[name, "baseline"] else f"{value} (unchanged)"
