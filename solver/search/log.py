"""Notes each first branch, failure and restart, from which a certificate is written."""

import numpy as np

from solver.native.jit import inline
from solver.native.records import Fixed, Int64s, Record, zeros

FAILURE, RESTART, FIRST_LITERAL = 0, 1, 2
EDGE_BITS = 24
ROOM = 1 << 20  # entries; the search pauses when they run out, but Python empties them long before


class Log(Record):
    room: Fixed  # 0 while nothing is noted
    count: int = 0
    entries: Int64s


def build_log(is_kept: bool) -> Log:
    return Log(room=ROOM * is_kept, entries=zeros(ROOM * is_kept + 1, np.int64))


@inline
def note(log: Log, entry: int) -> None:
    if log.room:
        log.entries[log.count] = entry
        log.count += 1


@inline
def note_branch(log: Log, edge: int, value: int) -> None:
    note(log, value << EDGE_BITS | edge + FIRST_LITERAL)
