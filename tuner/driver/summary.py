"""The last screen: for each problem, what to use, how much faster it is, and why."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path

from dashboards import Tables, Verdict, answer
from dashboards.wording import p_value, problem_title
from instances.text import printable
from tuner.parameter import show
from tuner.reporting.server import dashboard_command
from tuner.settings.loading import output_folder
from tuner.settings.schema import Settings


def last_screen(url: str, tables: Tables, settings: Settings, problems: Sequence[str]) -> str:
    out = output_folder(settings)
    lines = [line for problem in problems for line in ("", *_problem(tables.of(problem), settings, out / problem))]
    lines.append("")
    if (out / "report.html").exists():
        lines.append(f"Report:     {out / 'report.html'}")
    lines.append(f"Dashboard:  {dashboard_command(url)}")
    return "\n".join(map(printable, lines))


def _problem(tables: Tables, settings: Settings, folder: Path) -> Iterator[str]:
    answers, title = answer(tables), problem_title(tables.problems[0])
    if answers.verdict is Verdict.UNFINISHED:
        yield f"{title}: {settings.stage} is done; stage=tuning goes on from here"
        if (folder / "cases.csv").exists():
            yield f"  Cases:      {folder / 'cases.csv'}"
        if key := [row["parameter"] for row in tables["evidence"].to_dict("records") if row["key"]]:
            yield f"  Key parameters: {', '.join(key)}"
        return
    yield f"{title}: {answers.headline}"
    yield f"  {'Speed:' if tables.words.is_speed else 'Result:':<12}{answers.speed}"
    if answers.longer:
        yield f"  Longer:     {answers.longer}"
    yield f"  Trust:      {answers.trust}"
    yield from (f"              {caution}" for caution in answers.cautions)
    if answers.verdict is not Verdict.COMPARED:
        yield f"  Settings:   {answers.use}"
        for row in answers.changes:
            yield f"                {row['parameter']} = {show(row['recommended'])} (was {show(row['baseline'])})"
        yield f"  Why:        {answers.why}"
    if settings.stage == "evaluation":
        yield from _comparisons(tables)
    yield f"  Try:        {tables['summary'].at[0, 'command']!s}"
    if (best := folder / "best.json").exists() and (snippet := json.loads(best.read_text("utf-8")).get("snippet")):
        yield f"  In Python:  {snippet}"
    files = [name for name in ("best.json", "parameters.txt", "export", "evaluation.csv") if (folder / name).exists()]
    yield f"  Files:      {', '.join(str(folder / name) for name in files)}"


def _comparisons(tables: Tables) -> Iterator[str]:
    baseline, words = str(tables["summary"].at[0, "baseline"]), tables.words
    verdicts = {"faster": words.better, "slower": words.worse}
    yield f"  {f'Speed in {words.judged}' if words.is_speed else words.judged.capitalize()}, against {baseline}:"
    for row in tables["comparisons"].to_dict("records"):
        if row["against"] == baseline:
            tests = f"t-test {p_value(row['p_t_test'])}, Wilcoxon {p_value(row['p_wilcoxon'])}"
            figures = f"{words.gain(row['speedup'])} ({words.interval(row['low'], row['high'])}; {tests})"
            verdict = verdicts.get(row["verdict"], row["verdict"].replace("_", " "))
            yield f"                {row['configuration']}: {figures}, {verdict}"
