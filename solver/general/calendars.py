"""When each mode can work. Its *calendar* joins the breaks of all its resources.

A calendar's *clock* counts working time, and so stands still during a break.
"""

from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from instances.breaks import joined
from solver.model import Ints, group_starts

NEVER = 1 << 60  # every calendar ends with an empty break at this time


class CalendarTable(NamedTuple):
    of_modes: Ints  # [mode]; calendar 0 has no breaks
    firsts: Ints  # [calendar]: its first row, and lastly the number of rows
    starts: Ints  # [row]
    ends: Ints
    clocks: Ints  # [row]: the clock during that break

    def ends_from(self, starts: Ints, modes: Ints, durations: Ints) -> Ints:
        """Of modes that start outside their breaks, and pause over any that they meet."""
        ends, calendars = starts + durations, self.of_modes[modes]
        order = np.argsort(calendars, kind="stable")
        for tasks in np.split(order, np.flatnonzero(np.diff(calendars[order])) + 1):
            rows = slice(*self.firsts[calendars[tasks[0]] :][:2])
            lost = self.starts[rows] - self.clocks[rows]
            clocks = ends[tasks] - lost[np.searchsorted(self.ends[rows], starts[tasks], "right")]
            ends[tasks] = clocks + lost[np.searchsorted(self.clocks[rows], clocks)]
        return ends


def calendar_table(breaks: Ints, usage: Ints, durations: Ints, resources: int) -> CalendarTable:
    """Resources with the same breaks, as all of a shift have, share a calendar."""
    firsts, kinds, spans = group_starts(breaks[:, 0], resources), dict[bytes, int](), dict[int, Ints]()
    kind_of = np.full(resources, -1)
    for resource in np.unique(breaks[:, 0]).tolist():
        own = breaks[firsts[resource] : firsts[resource + 1], 1:]
        kind_of[resource] = kind = kinds.setdefault(own.tobytes(), len(kinds))
        spans[kind] = own
    mode, resource, _ = usage[(kind_of[usage[:, 1]] >= 0) & (durations[usage[:, 0]] > 0)].T
    of_modes, numbers = np.zeros(len(durations), np.int64), {frozenset[int](): 0}
    for number, uses in groupby(zip(mode.tolist(), kind_of[resource].tolist(), strict=True), key=itemgetter(0)):
        of_modes[number] = numbers.setdefault(frozenset(kind for _, kind in uses), len(numbers))
    parts = [joined(np.concatenate([[[NEVER, NEVER]], *(spans[kind] for kind in mix)])) for mix in numbers]
    clocks = [part[:, 1] - np.cumsum(part[:, 1] - part[:, 0]) for part in parts]
    starts, ends = np.concatenate(parts).T.copy()
    return CalendarTable(of_modes, np.cumsum([0, *map(len, parts)]), starts, ends, np.concatenate(clocks))
