"""Turns the lists that users pass, and the tables that readers find, into the arrays of `Instance`."""

import reprlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from instances.arrays import as_list, whole_numbers, whole_rows
from instances.errors import InputError
from instances.features import LINK_KINDS, Link, checked_groups
from instances.graph import Ints, job_order
from instances.limits import MAX_RESOURCES, MAX_TASKS, NO_DEADLINE, check_limit


def mode_arrays(modes: Any) -> dict[str, Any]:
    """From each task's list of (duration, {resource: demand})."""
    tasks: list[int] = []
    durations, usage = [], []
    for task, own in enumerate(as_list(modes, "modes")):
        if not (own := as_list(own, f"modes[{task}]")):
            raise InputError(f"modes[{task}] is empty, but a task needs at least one mode")
        for mode in own:
            if not (isinstance(mode, list | tuple) and len(mode) == 2 and isinstance(mode[1], Mapping)):
                raise InputError(
                    f"modes[{task}] must list pairs of a duration and a dict of demands, not {reprlib.repr(mode)}"
                )
            usage += [(len(tasks), *demand) for demand in mode[1].items()]
            tasks.append(task)
            durations.append(mode[0])
    return {
        "mode_tasks": np.array(tasks, np.int64),
        "durations": whole_numbers(durations, "the durations of modes"),
        "usage": whole_rows(usage, 3, "the demands of modes"),
    }


def _checked_routes(jobs: Any) -> list[list[Any]]:
    routes = [as_list(route, f"jobs[{job}]") for job, route in enumerate(as_list(jobs, "jobs"))]
    lengths = [len(route) for route in routes]
    check_limit(sum(lengths), MAX_TASKS, "the number of tasks")
    if not routes or 0 in lengths:
        raise InputError(f"jobs[{lengths.index(0)}] has no tasks" if routes else "an instance needs at least one task")
    return routes


def shop_arrays(lengths: list[int], machine_of: Ints, durations: Ints, machines: int) -> dict[str, Any]:
    """`lengths` counts each job's operations. The two arrays list the modes, job by job."""
    check_limit(machines, MAX_RESOURCES, "the number of machines")
    jobs, modes = np.arange(len(lengths)).repeat(lengths), np.arange(len(durations))
    return {
        "durations": durations,
        "precedences": job_order(jobs),
        "capacities": np.ones(max(machines, 1), np.int64),
        "usage": np.column_stack([modes, machine_of, np.ones_like(modes)]),
        "jobs": jobs,
    }


def job_shop_arrays(jobs: Any, machines: Any) -> tuple[dict[str, Any], list[int]]:
    """From each job's (machine, duration) pairs. Also how many operations each job has."""
    routes = _checked_routes(jobs)
    return _from_pairs(routes, [whole_rows(route, 2, f"jobs[{job}]") for job, route in enumerate(routes)], machines)


def flexible_arrays(jobs: Any, machines: Any) -> tuple[dict[str, Any], list[int]]:
    """The same, where each operation is a list of such pairs."""
    routes, options = _checked_routes(jobs), []
    for job, route in enumerate(routes):
        for step, operation in enumerate(route):
            options.append(whole_rows(operation, 2, f"jobs[{job}][{step}]"))
            if not len(options[-1]):
                raise InputError(f"jobs[{job}][{step}] has no machine")
    arrays, lengths = _from_pairs(routes, options, machines)
    return arrays | {"mode_tasks": np.arange(len(options)).repeat([len(own) for own in options])}, lengths


def _from_pairs(routes: list[list[Any]], pairs: list[Ints], machines: Any) -> tuple[dict[str, Any], list[int]]:
    machine_of, durations = np.concatenate(pairs).T
    count = int(machine_of.max() + 1 if machines is None else whole_numbers([machines], "machines")[0])
    lengths = [len(route) for route in routes]
    return shop_arrays(lengths, machine_of, durations, count), lengths


def project_arrays(durations: Any, demands: Any, capacities: Any, successors: Any) -> dict[str, Any]:
    times, limits = whole_numbers(durations, "durations"), whole_numbers(capacities, "capacities")
    table = whole_rows(demands, len(limits), "demands")
    if len(table) != len(times):
        raise InputError(f"demands must have a row for each of the {len(times)} tasks, not {len(table)}")
    precedences = precedence_rows(as_list(successors, "successors"), len(times))
    return {"durations": times, "precedences": precedences, "capacities": limits, "usage": usage_rows(table)}


def usage_rows(demands: Ints) -> Ints:
    """From a table of demands by mode and resource."""
    mode, resource = np.nonzero(demands)
    return np.column_stack([mode, resource, demands[mode, resource]])


def open_shop_arrays(durations: Any) -> dict[str, Any]:
    """A job is one more machine, after the real ones, since it does one operation at a time."""
    rows = as_list(durations, "durations")
    machines = len(as_list(rows[0], "durations[0]")) if rows else 0
    table = whole_rows(rows, machines, "durations")
    tasks = np.arange(table.size)
    jobs, machine_of = np.divmod(tasks, max(machines, 1))
    resources = np.column_stack([machine_of, machines + jobs]).ravel()
    return {
        "durations": table.ravel(),
        "precedences": np.zeros((0, 2), np.int64),
        "usage": np.column_stack([tasks.repeat(2), resources, np.ones_like(resources)]),
        "capacities": np.ones(machines + len(table), np.int64),
        "jobs": jobs,
    }


def precedence_rows(successors: Any, tasks: int) -> Ints:
    lists = [[]] * tasks if successors is None else as_list(successors, "successors")
    if len(lists) != tasks:
        raise InputError(f"successors must have a row for each of the {tasks} tasks, not {len(lists)}")
    pairs = [(task, after) for task, row in enumerate(lists) for after in as_list(row, f"successors[{task}]")]
    return whole_rows(pairs, 2, "successors")


def link_rows(links: Any) -> Ints:
    """A longest lag is a least lag the other way round."""
    rows = []
    for number, given in enumerate(as_list(() if links is None else links, "links")):
        if not (isinstance(given, list | tuple) and 2 <= len(given) <= len(Link._fields)):
            raise InputError(f"links[{number}] must be a Link, not {reprlib.repr(given)}")
        before, after, kind, least, most = Link(*given)
        if str(kind).upper() not in LINK_KINDS:
            raise InputError(f"the kind of links[{number}] must be one of {', '.join(LINK_KINDS)}, not {kind!r}")
        from_end, to_end = LINK_KINDS[kind.upper()]
        if least is not None:
            rows.append((before, after, from_end, to_end, least))
        if most is not None:
            rows.append((after, before, to_end, from_end, -int(whole_numbers([most], "links")[0])))
    return whole_rows(rows, 5, "links")


def setup_rows(setups: Any, families: Ints | None, tasks: int) -> Ints:
    """From a square matrix for each machine that has set-ups."""
    if not isinstance(setups, Mapping | None):
        raise InputError(f"setups must be a dict from a machine to its matrix, not {reprlib.repr(setups)}")
    needed, noun = (tasks, "tasks") if families is None else (int(families.max(initial=0)) + 1, "families")
    parts = [np.zeros((0, 4), np.int64)]
    for machine, matrix in (setups or {}).items():
        rows = as_list(matrix, what := f"setups[{machine!r}]")
        if len(rows) < needed or (families is None and len(rows) > needed):
            raise InputError(f"{what} must have a row for each of the {needed} {noun}, not {len(rows)}")
        table = whole_rows(rows, len(rows), what)[:needed, :needed]
        earlier, later = np.nonzero(table)
        number = whole_numbers([machine], "the machines of setups").repeat(len(earlier))
        parts.append(np.column_stack([number, earlier, later, table[earlier, later]]))
    return np.concatenate(parts)


def window_arrays(releases: Any, deadlines: Any, lengths: list[int], owners: str) -> dict[str, Any]:
    windows = {}
    for what, given, usual in (("releases", releases, 0), ("deadlines", deadlines, NO_DEADLINE)):
        if given is None:
            continue
        if len(items := as_list(given, what)) != len(lengths):
            raise InputError(f"{what} must have an item for each of the {len(lengths)} {owners}, not {len(items)}")
        times = [
            list(item) if isinstance(item, list | tuple | np.ndarray) else [item] * count
            for item, count in zip(items, lengths, strict=True)
        ]
        if list(map(len, times)) != lengths:
            raise InputError(f"a list in {what} must have an item for each task of its job")
        windows[what] = _times([time for own in times for time in own], usual, what)
    return windows


def feature_arrays(links: Any, setups: Any, families: Any, tasks: int) -> dict[str, Any]:
    families = None if families is None else whole_numbers(families, "families")
    rows = setup_rows(setups, checked_groups(families, tasks, "families"), tasks)
    return {"links": link_rows(links), "setups": rows, "families": families}


def plant_arrays(
    tasks: int,
    *,
    objective: str = "makespan",
    due_dates: Any = None,
    weights: Any = None,
    breaks: Any = None,
    pauses: Any = False,
) -> dict[str, Any]:
    """`breaks[resource]` lists (start, end) pairs. `pauses` is true or false for all tasks, or a list of those."""
    if not isinstance(breaks, Mapping | None):
        raise InputError(f"breaks must be a dict from a resource to its (start, end) pairs, not {reprlib.repr(breaks)}")
    rows = [
        (resource, *span)
        for resource, spans in (breaks or {}).items()
        for span in whole_rows(spans, 2, f"breaks[{resource!r}]").tolist()
    ]
    flags = [pauses] * tasks if isinstance(pauses, bool | np.bool_) else as_list(pauses, "pauses")
    return {
        "objective": objective,
        "due_dates": None if due_dates is None else _times(as_list(due_dates, "due_dates"), NO_DEADLINE, "due_dates"),
        "weights": weights,
        "breaks": whole_rows(rows, 3, "breaks"),
        "pauses": [int(flag) if isinstance(flag, bool | np.bool_) else flag for flag in flags]
        if pauses is not False
        else None,
    }


def _times(times: list[Any], usual: int, what: str) -> Ints:
    return whole_numbers([usual if time is None or time != time or time == np.inf else time for time in times], what)
