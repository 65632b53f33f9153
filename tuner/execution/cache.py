"""The run cache. Its answer to a request is what a fresh run would give."""

import json
import math
from collections.abc import Iterable, Iterator

from tuner.runs import CAPPED, CRASHED, GAVE_UP, UNFINISHED, Answer, Key, Outcome, Request
from tuner.store.runs import RunRow


class RunCache:
    def __init__(self, rows: Iterable[RunRow]) -> None:
        """A crash of an earlier start is tried again, since the user may have mended its cause."""
        self._rows: dict[Key, RunRow] = {}
        self.count = 0
        for row in rows:
            self.count += 1
            if row.status != CRASHED:
                self._keep(row)
        self._fresh: set[Key] = set()

    def __iter__(self) -> Iterator[RunRow]:
        return iter(self._rows.values())

    def add(self, row: RunRow) -> None:
        self.count += 1
        self._keep(row)
        self._fresh.add(row[:5])

    def stand_in(self, done: Request, request: Request) -> None:
        self._keep(RunRow._make((*request.key, *self._rows[done.key][5:])))

    def holds(self, request: Request) -> bool:
        row = self._rows.get(request.key)
        return row is not None and (row.status != CAPPED or row.cap >= request.cap)

    def answer(self, request: Request) -> Answer | None:
        if not self.holds(request):
            return None
        first_use = (key := request.key) in self._fresh
        self._fresh.discard(key)
        return as_answer(self._rows[key], request.cap, request.case.limit, first_use)

    def _keep(self, row: RunRow) -> None:
        known = self._rows.get(row[:5])
        if known is None or (known.status == CAPPED and (row.status != CAPPED or row.cap > known.cap)):
            self._rows[row[:5]] = row


def to_row(request: Request, outcome: Outcome) -> RunRow:
    status, work, branches, seconds, makespan, message, lower_bound, details = outcome
    if status != CRASHED and not (0 <= work < math.inf and 0 <= seconds < math.inf):
        status, work, seconds, message = CRASHED, 0, 0.0, f"the solver reported work {work} in {seconds} seconds"
    elif status == UNFINISHED:
        status = CAPPED if work >= request.cap else GAVE_UP
    found = makespan, message, lower_bound, None if details is None else json.dumps(details)
    return RunRow(*request.key, request.cap, status, int(work), int(branches), seconds, *found)


def as_answer(row: RunRow, cap: int, limit: int | None, first_use: bool) -> Answer:
    """As the run looks under that cap."""
    details = row.details and json.loads(row.details)
    if row.status in (CRASHED, GAVE_UP):
        status, share = CRASHED if row.status == CRASHED else CAPPED, min(max(row.work, 1) / cap, 1)
        return Answer(status, cap, row.branches, row.seconds, None, row.message, None, details, first_use, share)
    if row.work < cap or cap == limit:
        found = row.makespan, None, row.lower_bound, details
        return Answer(row.status, max(row.work, 1), row.branches, row.seconds, *found, first_use)
    # An answer that came after the cap counts as capped, even from a fresh run that overshot by one node.
    share = 1.0 if first_use or row.cap == cap else cap / row.work
    return Answer(CAPPED, cap, round(row.branches * share), row.seconds * share, details=details, first_use=first_use)
