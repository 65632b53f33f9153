"""Projects with time lags in ProGen/max's `.sch` layout. Its activities are numbered from 0, the source.

There the source starts at 0, and the objective is the start of the sink. A deadline holds the source at 0, and a link
from each task that could otherwise end last makes the sink's start the makespan.
"""

import re
from collections.abc import Iterable

import numpy as np

from instances.building import usage_rows
from instances.errors import NotAnInstanceError
from instances.formats import kinds
from instances.formats.lines import Line
from instances.graph import Ints
from instances.limits import MAX_PRECEDENCES, MAX_RESOURCES, MAX_TASKS, NO_DEADLINE, check_limit
from instances.model import Instance

TIME_LAG_MARK = re.compile(r'^[0-9 \t\xa0,;.|"]++\[ *+[-−]?[0-9]++[-−0-9 ]*+\]', re.MULTILINE)

_LAG = re.compile(r"\[\s*+([^\s\[\]]++)\s*+\]")


def read_progen_max(name: str, lines: Iterable[Line]) -> Instance:
    data = (line for line in lines if TIME_LAG_MARK.match(line.raw) or line.is_data)
    if not (header := next((line for line in data if len(line.words) > 1), None)):
        raise NotAnInstanceError("expected an instance, but found no header such as `activities resources 0 0`")
    tasks, resources, renewables = _sizes(header)
    rows, arcs, count = list(data), [], 0
    for row in filter(_has_modes, rows[:tasks]):
        raise row.refusal(kinds.MULTI_MODE_LAGS)
    for task in range(tasks):
        arcs.append(_arcs(_row(header, rows, task, f"the successors of activity {task}"), task, tasks))
        check_limit(count := count + len(arcs[-1]), MAX_PRECEDENCES, "the number of links")
    requests = np.array(
        [
            _request(_row(header, rows, tasks + task, f"the duration of activity {task}"), task, resources)
            for task in range(tasks)
        ]
    )
    durations, demands = requests[:, 0], requests[:, 1:]
    for task in (task for task in (0, tasks - 1) if durations[task]):
        raise rows[tasks + task].error(f"expected a duration of 0 for the source and the sink, found {durations[task]}")
    return Instance(
        name=name,
        problem="timelags",
        durations=durations,
        precedences=np.zeros((0, 2), np.int64),
        links=_links(np.concatenate(arcs), durations),
        capacities=_capacities(rows[2 * tasks - 1], rows[2 * tasks :], demands),
        consumables=np.arange(renewables, resources),
        usage=usage_rows(demands),
        deadlines=np.where(np.arange(tasks) == 0, 0, NO_DEADLINE),
    )


def _sizes(header: Line) -> tuple[int, int, int]:
    """The tasks with the source and the sink, all the resources, and the renewable ones among them."""
    if "[" in header.raw or len(header.words) > 4:
        raise header.error("expected a header with the numbers of activities and resources (ProGen/max's layout)")
    activities, renewables, consumables, doubly_constrained = [*header.naturals(), 0, 0][:4]
    if doubly_constrained:
        raise header.refusal(kinds.DOUBLY_CONSTRAINED)
    resources = header.count(renewables + consumables, MAX_RESOURCES, "resources", least=0)
    return header.count(activities + 2, MAX_TASKS, "tasks"), resources, renewables


def _row(header: Line, rows: list[Line], index: int, what: str) -> Line:
    if index >= len(rows):
        raise (rows[-1] if rows else header).error(f"expected {what}, but the file ends")
    return rows[index]


def _before_lags(row: Line) -> list[int]:
    opening = Line(row.number, row.raw.partition("[")[0])
    return opening.naturals() if opening.words else []


def _has_modes(row: Line) -> bool:
    opening = _before_lags(row) if "[" in row.raw else []
    return len(opening) > 2 and opening[1] > 1 and opening[2] == len(opening) - 3


def _arcs(row: Line, task: int, tasks: int) -> Ints:
    """Rows of (task, successor, least time from start to start)."""
    opening = _before_lags(row)
    numbers = Line(row.number, _LAG.sub(r"\1", row.raw.replace("][", "] ["))).numbers
    count = len(opening) - 3
    if opening[:3] != [task, 1, count] or len(numbers) != 3 + 2 * count:
        raise row.error(f"expected activity {task}, 1 mode, a count, and that many successors and [lags]")
    if count and max(opening[3:]) >= tasks:
        raise row.error(f"expected a successor of activity {task} from 0 to {tasks - 1}, found {max(opening[3:])}")
    return np.array([[task] * count, opening[3:], numbers[3 + count :]], np.int64).T


def _request(row: Line, task: int, resources: int) -> list[int]:
    if row.naturals()[:2] != [task, 1] or len(row.numbers) != 3 + resources:
        raise row.error(f"expected activity {task}, mode 1, a duration and {resources} demands")
    return row.numbers[2:]


def _capacities(above: Line, rows: list[Line], demands: Ints) -> Ints:
    capacities, last = [capacity for row in rows for capacity in row.naturals()], rows[-1] if rows else above
    if len(capacities) != demands.shape[1]:
        raise last.error(f"expected {demands.shape[1]} capacities at the end, found {len(capacities)} numbers")
    if capacities and not last.finished and capacities[-1] < demands[:, -1].max():
        raise last.error("expected a line end after a capacity that is below a demand: the file seems cut off")
    return np.array(capacities, np.int64)


def _links(arcs: Ints, durations: Ints) -> Ints:
    before, after, lag = arcs.T
    sink = len(durations) - 1
    gained = lag + durations[after] - durations[before]  # how much later `after` ends, at least
    loose = np.setdiff1d(np.arange(sink), before[(gained > 0) | ((gained == 0) & (after == sink))])
    to_sink = np.column_stack([loose, np.full_like(loose, sink), durations[loose]])
    return np.insert(np.concatenate([arcs, to_sink]), [2, 2], 0, axis=1)
