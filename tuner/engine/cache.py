"""The run cache. Its answer to a request is what a fresh run would give, whatever else it happens to hold."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from tuner.cases.case import Case
from tuner.configuration import Configuration
from tuner.engine.jobs import Outcome
from tuner.store.runs import RunRow

PROVED, CAPPED, CRASHED = "infeasible", "capped", "crashed"
GAVE_UP = "gave_up"  # stopped short of its cap with no verdict; no cap would help it

Key = tuple[str, str, int | None, int, str]  # the first five fields of a RunRow


class Request(NamedTuple):
    configuration: Configuration
    case: Case
    seed: int
    cap: int
    series: str = ""  # runs that must be timed together are shared only within their series

    @property
    def key(self) -> Key:
        # The best schedule so far depends on the cap, so such a run stands in for no other.
        series = self.series if self.case.bound is not None else str(self.cap)
        return self.configuration.key, self.case.entry.instance.fingerprint, self.case.bound, self.seed, series


class Answer(NamedTuple):
    status: str  # infeasible, feasible, optimal, capped or crashed
    work: int  # the cap, if capped or crashed
    branches: int
    seconds: float
    makespan: int | None
    message: str | None
    first_use: bool  # no earlier request had this run
    share_done: float = 1.0  # of its cap, by a run that gave up


class RunCache:
    def __init__(self, rows: Iterable[RunRow]) -> None:
        self._longest: dict[Key, RunRow] = {}
        self._crashes: dict[Key, RunRow] = {}
        self._used: dict[Key, RunRow] = {}
        self.rows = 0
        for row in rows:
            self.add(row)

    def add(self, row: RunRow) -> None:
        self.rows += 1
        table = self._crashes if row.status == CRASHED else self._longest
        known = table.setdefault(row[:5], row)
        if known is not row and (row.cap < known.cap if row.status == CRASHED else row.cap > known.cap):
            table[row[:5]] = row

    def holds(self, request: Request) -> bool:
        return self._deciding_row(request.key, request.cap) is not None

    def answer(self, request: Request) -> Answer | None:
        key = request.key
        if (row := self._deciding_row(key, request.cap)) is None:
            return None
        first_use = self._used.get(key) is not row
        self._used[key] = row
        return _as_seen_under(request.cap, row, first_use)

    def _deciding_row(self, key: Key, cap: int) -> RunRow | None:
        row = self._longest.get(key)
        if row is not None and (row.status != CAPPED or row.cap >= cap):
            return row
        crash = self._crashes.get(key)
        return crash if crash is not None and crash.cap <= cap else None


def to_row(request: Request, outcome: Outcome) -> RunRow:
    status, work, branches, seconds, makespan, message = outcome
    if status != CRASHED and not (0 <= work < math.inf and 0 <= seconds < math.inf):
        status, work, seconds, message = CRASHED, 0, 0.0, f"the solver reported work {work} in {seconds} seconds"
    elif status == "unknown":
        status = CAPPED if work >= request.cap else GAVE_UP
    return RunRow(*request.key, request.cap, status, int(work), int(branches), seconds, makespan, message)


def _as_seen_under(cap: int, row: RunRow, first_use: bool) -> Answer:
    if row.status in (CRASHED, GAVE_UP):
        status = CRASHED if row.status == CRASHED else CAPPED
        return Answer(
            status, cap, row.branches, row.seconds, None, row.message, first_use, min(max(row.work, 1) / cap, 1)
        )
    if row.work < cap or row.bound is None:
        return Answer(row.status, max(row.work, 1), row.branches, row.seconds, row.makespan, None, first_use)
    # A verdict that came after the cap counts as capped, even from a fresh run that overshot by one node.
    share = 1.0 if first_use else cap / row.work
    return Answer(CAPPED, cap, round(row.branches * share), row.seconds * share, None, None, first_use)
