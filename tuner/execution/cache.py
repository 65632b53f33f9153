"""The run cache. Its answer to a request is what a fresh run would give, and later runs never change it.

A run by the clock may be capped once and finish sooner the next time. So the run with the lowest cap answers, which
is the one that answered first, and a resumed study takes the decisions that it took before.
"""

import json
import math
from bisect import insort
from collections.abc import Iterable
from operator import attrgetter

from tuner.runs import CAPPED, CRASHED, GAVE_UP, UNFINISHED, Answer, Key, Outcome, Request
from tuner.store.runs import RunRow

_cap = attrgetter("cap")


class RunCache:
    def __init__(self, rows: Iterable[RunRow]) -> None:
        self._longest: dict[Key, RunRow] = {}
        self._shorter: dict[Key, list[RunRow]] = {}  # the runs that were made again with a higher cap
        self._crashes: dict[Key, RunRow] = {}
        self._used: dict[Key, RunRow] = {}
        self.rows = 0
        for row in rows:
            self.add(row)

    def add(self, row: RunRow) -> None:
        self.rows, key = self.rows + 1, row[:5]
        if row.status == CRASHED:
            self._crashes[key] = min(self._crashes.get(key, row), row, key=_cap)
        elif (known := self._longest.setdefault(key, row)) is not row:
            shorter, self._longest[key] = (known, row) if row.cap > known.cap else (row, known)
            if row.cap != known.cap:
                insort(self._shorter.setdefault(key, []), shorter, key=_cap)

    def holds(self, request: Request) -> bool:
        return self._deciding_row(request.key, request.cap) is not None

    def answer(self, request: Request) -> Answer | None:
        key = request.key
        if (row := self._deciding_row(key, request.cap)) is None:
            return None
        first_use = self._used.get(key) is not row
        self._used[key] = row
        return _as_seen_by(request, row, first_use)

    def _deciding_row(self, key: Key, cap: int) -> RunRow | None:
        for row in (*self._shorter.get(key, ()), self._longest.get(key)):
            if row is not None and (row.status != CAPPED or row.cap >= cap):
                return row
        crash = self._crashes.get(key)
        return crash if crash is not None and crash.cap <= cap else None


def to_row(request: Request, outcome: Outcome) -> RunRow:
    status, work, branches, seconds, makespan, message, lower_bound, details = outcome
    if status != CRASHED and not (0 <= work < math.inf and 0 <= seconds < math.inf):
        status, work, seconds, message = CRASHED, 0, 0.0, f"the solver reported work {work} in {seconds} seconds"
    elif status == UNFINISHED:
        status = CAPPED if work >= request.cap else GAVE_UP
    found = makespan, message, lower_bound, None if details is None else json.dumps(details)
    return RunRow(*request.key, request.cap, status, int(work), int(branches), seconds, *found)


def _as_seen_by(request: Request, row: RunRow, first_use: bool) -> Answer:
    cap, details = request.cap, row.details and json.loads(row.details)
    if row.status in (CRASHED, GAVE_UP):
        status, share = CRASHED if row.status == CRASHED else CAPPED, min(max(row.work, 1) / cap, 1)
        return Answer(status, cap, row.branches, row.seconds, None, row.message, None, details, first_use, share)
    if row.work < cap or cap == request.case.limit:
        found = row.makespan, None, row.lower_bound, details
        return Answer(row.status, max(row.work, 1), row.branches, row.seconds, *found, first_use)
    # An answer that came after the cap counts as capped, even from a fresh run that overshot by one node.
    share = 1.0 if first_use or row.cap == cap else cap / row.work
    return Answer(CAPPED, cap, round(row.branches * share), row.seconds * share, details=details, first_use=first_use)
