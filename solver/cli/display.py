"""What the command prints for a person to read."""

import textwrap
from collections.abc import Iterator
from datetime import date
from itertools import groupby
from operator import itemgetter
from typing import Any

from instances import Instance
from instances.clock import date_text
from instances.labels import Time
from instances.objectives import NEED_DUE_DATES, NOUNS
from instances.published import Entry
from solver import Progress, Result
from solver.checker import plan_of, starts_in_ticks
from solver.cli.description import Row, described
from solver.lateness import job_outcomes, lateness_in_words
from solver.schedule_table import heading, job_rows, schedule_rows

_WIDTH = 100
_LIMITS = {"branches": "the branch limit", "interrupt": "Ctrl-C or a signal"}


def progress_line(progress: Progress, instance: Instance) -> str:
    labels = instance.cost_labels
    lower, cost, proving = (
        "-" if time is None else labels.text(labels.to_ticks(time))
        for time in (progress.lower_bound, progress.cost, progress.proving)
    )
    search = ""
    if progress.proving is not None:
        search = f", {progress.restarts:,} restarts; searching at {proving}"
    return (
        f"{progress.elapsed:8.2f} s  lower bound {lower:<7} {NOUNS[instance.objective]} {cost:<7}"
        f" {progress.branches:>13,} branches{search}"
    )


def describe_instance(instance: Instance, published: Entry | None) -> str:
    rows = described(instance)
    if published and not instance.labels.decimals:
        rows += [("best known", _known_bounds(published))]
    return _table(rows)


def describe_result(instance: Instance, bound: Time | None, result: Result, published: Entry | None) -> str:
    """The schedule comes first, so that a long one does not push the answer off the screen."""
    labels, costs = instance.labels, instance.cost_labels
    verdict = _verdict(instance, None if bound is None else costs.shown(bound), result)
    rows: list[Row] = [("instance", instance.name), ("status", f"{result.status}: {verdict}")]
    bounds: list[Row] = [] if result.lower_bound is None else [("lower bound", costs.shown(result.lower_bound))]
    if instance.objective != "makespan":
        weighted = "" if instance.weights is None else ", by the jobs' weights"
        rows += [] if result.cost is None else [(NOUNS[instance.objective], costs.shown(result.cost) + weighted)]
        rows, bounds = rows + bounds, []
    if result.makespan is not None:
        end = f", until {labels.when(labels.to_ticks(result.makespan), is_end=True)}" if labels.clock else ""
        rows += [("makespan", labels.shown(result.makespan) + end)]
    rows += [*bounds, *_lateness_rows(instance, result)]
    if published:
        rows += [("best known", _known_bounds(published))]
    if result.limit:
        rows += [("stopped by", _LIMITS.get(result.limit, f"the {result.limit} limit"))]
    rows += [("search", f"{result.branches:,} branches, {result.fails:,} fails, {result.restarts:,} restarts")]
    rows += [("effort", f"{result.work:,} work, {result.seconds:.2f} s of CPU")]
    schedule = [] if result.starts is None else [*_schedule_lines(instance, result.starts, result.modes), ""]
    return "\n".join([*schedule, _table(rows)])


def _lateness_rows(instance: Instance, result: Result) -> Iterator[Row]:
    if instance.due_dates is not None and result.starts is not None:
        plan = plan_of(instance, starts_in_ticks(instance, result.starts), result.modes)
        yield "due dates", lateness_in_words(instance, job_outcomes(instance, plan))
        if instance.objective not in NEED_DUE_DATES:
            yield (
                "",
                "this plan does not aim at them: give --minimise total-tardiness, max-tardiness or late-jobs",
            )


def _verdict(instance: Instance, bound: str | None, result: Result) -> str:
    better = "shorter" if instance.objective == "makespan" else "better"
    if result.reason:
        return result.reason
    if result.status == "optimal":
        return f"no schedule is {better}"
    if result.status == "infeasible":
        return "there is no schedule" + ("" if bound is None else f" of {NOUNS[instance.objective]} {bound} or less")
    if result.status == "feasible":
        return f"a {better} schedule may exist"
    return "no schedule was found" if bound is None else "neither a schedule nor a proof was found"


def _known_bounds(published: Entry) -> str:
    origin = f"(published for {published.name}): {published.source}"
    if published.is_open:
        return f"lower bound {published.lower}, makespan {published.upper} {origin}"
    if published.lower == published.upper:
        return f"optimum {published.upper} {origin}"
    return f"closed, with an optimum that our table only puts at {published.lower} to {published.upper} {origin}"


def _schedule_lines(instance: Instance, starts: list[Time], modes: list[int] | None) -> Iterator[str]:
    if instance.labels.tasks or instance.is_general or instance.due_dates is not None:
        rows = schedule_rows(instance, starts, modes)
        keys = [key for key in rows[0] if key not in ("due", "late")]
        titles = [heading(instance, key) for key in keys] if instance.labels.clock else keys
        yield from _columns([{title: row[key] for key, title in zip(keys, titles, strict=True)} for row in rows])
        if jobs := job_rows(instance, starts, modes):
            length, ticks = instance.labels.length, instance.labels.to_ticks
            yield from (
                "",
                *_columns([row | {"late": length(ticks(row["late"])) if row["late"] else "-"} for row in jobs]),
            )
        return
    if instance.jobs is None:
        yield "starts, in the order of the tasks"
        yield from textwrap.wrap(" ".join(map(str, starts)), _WIDTH, initial_indent="  ", subsequent_indent="  ")
        return
    yield "starts, a line for each job"
    digits = len(str(max(starts)))
    for _, tasks in groupby(zip(instance.jobs.tolist(), starts, strict=True), key=itemgetter(0)):
        yield "  " + " ".join(f"{start:>{digits}}" for _, start in tasks)


def _columns(rows: list[dict[str, Any]]) -> Iterator[str]:
    table = [list(rows[0]), *(list(map(_cell, row.values())) for row in rows)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return ("  ".join(map(str.ljust, row, widths)).rstrip() for row in table)


def _cell(value: object) -> str:
    return date_text(value, with_weekday=True) if isinstance(value, date) else "-" if value is None else str(value)


def _table(rows: list[Row]) -> str:
    width = max(len(label) for label, _ in rows)
    return "\n".join(f"{label:<{width}}  {value}" for label, value in rows)
