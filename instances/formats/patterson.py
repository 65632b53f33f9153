"""RCPSP in Patterson's layout, which RanGen writes too: one stream of numbers, whatever its line breaks."""

from bisect import bisect_right
from itertools import accumulate, chain

import numpy as np

from instances.building import usage_rows
from instances.formats.lines import Line
from instances.graph import precedences_of
from instances.limits import MAX_TASKS
from instances.model import Instance


class _Stream:
    def __init__(self, lines: list[Line]) -> None:
        self._lines = lines
        self._numbers = list(chain.from_iterable(line.naturals() for line in lines))
        self._position = 0

    @property
    def left(self) -> int:
        return len(self._numbers) - self._position

    def take(self, count: int, what: str) -> list[int]:
        if count > self.left:
            raise self._lines[-1].error(f"expected {what} (Patterson's layout), but the file ends")
        self._position += count
        return self._numbers[self._position - count : self._position]

    def line(self, offset: int) -> Line:
        """The line of the number that is `offset` after the next one."""
        ends = list(accumulate(len(line.numbers) for line in self._lines))
        return self._lines[bisect_right(ends, self._position + offset)]


def read_patterson(name: str, lines: list[Line]) -> Instance:
    stream = _Stream(lines)
    tasks, resources = stream.take(2, "the numbers of tasks and resources")
    lines[0].count(tasks, MAX_TASKS, "tasks")
    capacities = stream.take(resources, f"{resources} capacities")
    records, successors = [], []
    for task in range(1, tasks + 1):
        records.append(stream.take(resources + 2, f"the duration, demands and successor count of task {task}"))
        successors.append(_successors(stream, task, records[-1][-1], tasks))
    if stream.left:
        raise stream.line(0).error(
            f"expected the file to end after task {tasks} (Patterson's layout), but there is data left after the"
            " last task: it may be an extension of RCPSP, which is not supported"
        )
    table = np.array(records)
    return Instance(
        name=name,
        problem="rcpsp",
        durations=table[:, 0],
        precedences=precedences_of(successors, first_id=1),
        capacities=np.array(capacities, np.int64),
        usage=usage_rows(table[:, 1:-1]),
        first_id=1,
    )


def resembles_patterson(rows: list[Line], resources: int) -> bool:
    """Whether the rows begin with a line of capacities and then a task, be the rest right or wrong."""
    if len(rows) < 2 or len(rows[0].words) != resources or len(rows[1].words) < resources + 2:
        return False
    first_task = rows[1].numbers
    return len(first_task) <= resources + 2 + first_task[resources + 1]


def _successors(stream: _Stream, task: int, count: int, tasks: int) -> list[int]:
    successors = stream.take(count, f"{count} successors of task {task}")
    for index, successor in enumerate(successors):
        if not 1 <= successor <= tasks:
            raise stream.line(index - count).error(
                f"expected a successor of task {task} from 1 to {tasks}, found {successor}"
            )
    return successors
