"""What the command prints for a person to read."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter

import numpy as np

from instances import Instance
from instances.labels import Labels, Time
from instances.limits import NO_DEADLINE
from instances.published import Entry
from instances.roles import roles
from solver import Progress, Result
from solver.schedule_table import schedule_rows

_WIDTH = 100
_NAMES_SHOWN = 12
_LIMITS = {"branches": "the branch limit", "interrupt": "Ctrl-C or a signal"}
_CLASSES = {
    "flexible": "a shop that may have a choice of machines, set-ups, links or assemblies",
    "openshop": "an open shop",
    "multimode": "a project with a choice of modes, or with resources that are used up",
    "timelags": "a project with least and longest times between its tasks",
    "weighted": "a shop or a project whose cost depends on when its jobs end",
}

Row = tuple[str, object]


def progress_line(progress: Progress, labels: Labels) -> str:
    lower, makespan, proving = (
        "-" if time is None else labels.text(labels.to_ticks(time))
        for time in (progress.lower_bound, progress.makespan, progress.proving)
    )
    search = ""
    if progress.proving is not None:
        search = f", {progress.restarts:,} restarts; searching at {proving}"
    return (
        f"{progress.elapsed:8.2f} s  lower bound {lower:<7} makespan {makespan:<7}"
        f" {progress.branches:>13,} branches{search}"
    )


def describe_instance(instance: Instance, published: Entry | None) -> str:
    labels = instance.labels
    tasks = _named(instance.tasks, labels.tasks if instance.jobs is None else ())
    problem = f"{instance.problem}: {_CLASSES[instance.problem]}" if instance.is_general else instance.problem
    rows: list[Row] = [("instance", instance.name), ("problem", problem), ("tasks", tasks)]
    if instance.is_general:
        rows += _general_rows(instance)
    elif instance.jobs is None:
        capacities = [
            f"{name}: {own}" for name, own in zip(labels.resources, instance.capacities.tolist(), strict=False)
        ]
        rows += [("resources", _named(instance.resources, capacities)), ("precedences", len(instance.precedences))]
    else:
        rows += [
            ("resources", _named(instance.resources, labels.resources)),
            ("jobs", _named(int(instance.jobs[-1]) + 1, labels.jobs)),
        ]
    shortest = "" if instance.mode_tasks is None else ", with each task in its shortest mode"
    rows += [("total duration", labels.shown(instance.total_duration) + shortest)]
    for what, count in zip(
        ("release dates", "deadlines"), (instance.windows != (0, NO_DEADLINE)).sum(axis=0), strict=True
    ):
        rows += [(what, f"on {count} of the tasks")] * bool(count)
    if published and not labels.decimals:
        rows += [("best known", _known_bounds(published))]
    return _table(rows)


def _general_rows(instance: Instance) -> Iterator[Row]:
    labels, kinds = instance.labels, roles(instance)
    if instance.jobs is not None:
        order = ", each of which takes its machines in any order" if instance.problem == "openshop" else ""
        yield "jobs", _named(len(np.unique(instance.jobs)), labels.jobs) + order
    if instance.mode_tasks is not None:
        counts = np.diff(instance.first_modes)
        yield "modes", f"{instance.modes} ways to run the tasks, {_span(counts.min(), counts.max())} for each"
    if len(kinds.machines):
        yield "machines", _named(len(kinds.machines), labels.resources and list(map(labels.resource, kinds.machines)))
    for what, resources in (("renewable resources", kinds.pools), ("consumables", kinds.consumables)):
        amounts = [f"{instance.capacities[own]} of resource {labels.resource(own)}" for own in resources[:_NAMES_SHOWN]]
        if amounts:
            yield what, _named(len(resources), amounts)
    if len(instance.precedences):
        yield "precedences", len(instance.precedences)
    if instance.links is not None:
        lags = _span(labels.text(instance.links[:, 4].min()), labels.text(instance.links[:, 4].max()))
        yield "links", f"{len(instance.links)}, with lags of {lags} {labels.unit}".strip()
    if instance.setups is not None:
        machines, longest = len(np.unique(instance.setups[:, 0])), labels.with_unit(instance.setups[:, 3].max())
        between = "tasks" if instance.families is None else f"{len(np.unique(instance.families))} families of tasks"
        yield "set-ups", f"of up to {longest}, between {between}, on {machines} of the machines"


def _span(least: object, most: object) -> str:
    return str(least) if least == most else f"{least} to {most}"


def _named(count: int, names: Sequence[str]) -> str:
    return f"{count} ({', '.join(names[:_NAMES_SHOWN])}{', ...' * (count > _NAMES_SHOWN)})" if names else str(count)


def describe_result(instance: Instance, bound: Time | None, result: Result, published: Entry | None) -> str:
    """The schedule comes first, so that a long one does not push the answer off the screen."""
    labels = instance.labels
    verdict = _verdict(None if bound is None else labels.shown(bound), result)
    rows: list[Row] = [("instance", instance.name), ("status", f"{result.status}: {verdict}")]
    if result.makespan is not None:
        rows += [("makespan", labels.shown(result.makespan))]
    if result.lower_bound is not None:
        rows += [("lower bound", labels.shown(result.lower_bound))]
    if published:
        rows += [("best known", _known_bounds(published))]
    if result.limit:
        rows += [("stopped by", _LIMITS.get(result.limit, f"the {result.limit} limit"))]
    rows += [("search", f"{result.branches:,} branches, {result.fails:,} fails, {result.restarts:,} restarts")]
    rows += [("effort", f"{result.work:,} work, {result.seconds:.2f} s of CPU")]
    schedule = [] if result.starts is None else [*_schedule_lines(instance, result.starts, result.modes), ""]
    return "\n".join([*schedule, _table(rows)])


def _verdict(bound: str | None, result: Result) -> str:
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


def _schedule_lines(instance: Instance, starts: list[Time], modes: list[int] | None) -> Iterator[str]:
    if instance.labels.tasks or instance.is_general:
        rows = schedule_rows(instance, starts, modes)
        table = [list(rows[0]), *([str(value) for value in row.values()] for row in rows)]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        yield from ("  ".join(map(str.ljust, row, widths)).rstrip() for row in table)
        return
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
