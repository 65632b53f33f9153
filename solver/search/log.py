"""Notes each first branch, failure and restart, from which a certificate is written."""

import numpy as np

from solver.certificates.format import FIRST_LITERAL
from solver.native.jit import inline
from solver.native.records import Fixed, Int64s, Record, zeros

EDGE_BITS = 24  # an entry is a token of the certificate, but a branch names an edge, with its value above these bits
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
