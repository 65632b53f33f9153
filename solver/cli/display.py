"""What the command prints for a person to read."""

import textwrap
from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter

from instances import Instance
from instances.published import Entry
from solver import Progress, Result

_WIDTH = 100
_LIMITS = {"time": "the time limit", "work": "the work limit", "branches": "the branch limit", "interrupt": "Ctrl-C"}

Row = tuple[str, object]


def progress_line(progress: Progress) -> str:
    makespan = "-" if progress.makespan is None else progress.makespan
    return (
        f"{progress.seconds:8.2f} s  lower bound {progress.lower_bound:<7} makespan {makespan:<7}"
        f" {progress.branches:>13,} branches"
    )


def describe_instance(instance: Instance, published: Entry | None) -> str:
    rows: list[Row] = [("instance", instance.name), ("problem", instance.problem), ("tasks", instance.tasks)]
    rows += [("resources", instance.resources)]
    if instance.jobs is None:
        rows += [("precedences", len(instance.precedences))]
    else:
        rows += [("jobs", instance.jobs[-1] + 1)]
    rows += [("total duration", instance.total_duration)]
    if published:
        rows += [("best known", _known_bounds(published))]
    return _table(rows)


def describe_result(instance: Instance, bound: int | None, result: Result, published: Entry | None) -> str:
    """The schedule comes first, so that a long one does not push the answer off the screen."""
    rows: list[Row] = [("instance", instance.name), ("status", f"{result.status}: {_verdict(bound, result)}")]
    if result.makespan is not None:
        rows += [("makespan", result.makespan)]
    if result.lower_bound is not None:
        rows += [("lower bound", result.lower_bound)]
    if published:
        rows += [("best known", _known_bounds(published))]
    if result.limit:
        rows += [("stopped by", _LIMITS.get(result.limit, f"the {result.limit} limit"))]
    rows += [("search", f"{result.branches:,} branches, {result.fails:,} fails, {result.restarts:,} restarts")]
    rows += [("effort", f"{result.work:,} work, {result.seconds:.2f} s of CPU")]
    schedule = [] if result.starts is None else [*_schedule_lines(instance, result.starts), ""]
    return "\n".join([*schedule, _table(rows)])


def _verdict(bound: int | None, result: Result) -> str:
    if result.reason:
        return result.reason
    if result.status == "optimal":
        return "no schedule is shorter"
    if result.status == "infeasible":
        return "there is no schedule" + f" of makespan {bound} or less" * (bound is not None)
    if result.status == "feasible":
        return "a shorter schedule may exist"
    return "no schedule was found" if bound is None else "neither a schedule nor a proof was found"


def _known_bounds(published: Entry) -> str:
    origin = f"(published for {published.name}): {published.source}"
    if published.is_open:
        return f"lower bound {published.lower}, makespan {published.upper} {origin}"
    if published.lower == published.upper:
        return f"optimum {published.upper} {origin}"
    return f"closed, with an optimum that our table only puts at {published.lower} to {published.upper} {origin}"


def _schedule_lines(instance: Instance, starts: list[int]) -> Iterator[str]:
    if instance.jobs is None:
        yield "starts, in the order of the tasks"
        yield from textwrap.wrap(" ".join(map(str, starts)), _WIDTH, initial_indent="  ", subsequent_indent="  ")
        return
    yield "starts, a line for each job"
    digits = len(str(max(starts)))
    for _, tasks in groupby(zip(instance.jobs.tolist(), starts, strict=True), key=itemgetter(0)):
        yield "  " + " ".join(f"{start:>{digits}}" for _, start in tasks)


def _table(rows: list[Row]) -> str:
    width = max(len(label) for label, _ in rows)
    return "\n".join(f"{label:<{width}}  {value}" for label, value in rows)
