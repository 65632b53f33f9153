"""Gives the next attempt to the instance whose record looks cheapest."""

import time
from collections.abc import Callable, Iterator, Mapping
from typing import Protocol

from benchmarks.journal import Journal, Record
from benchmarks.records.attempts import Attempt, Job
from instances import InputError
from tuner.execution.pool import Crash, Pool
from tuner.runs import WORK_PER_SECOND


class Prospect(Protocol):
    def note(self, attempt: Attempt, record: Record) -> None: ...

    def next_attempt(self) -> tuple[float, Attempt] | None: ...


def recall(journal: Journal, prospects: Mapping[str, Prospect]) -> None:
    for key, record in journal.items():
        if len(key) != len(Attempt._fields):
            raise InputError(f"the journal holds {key}, which is no attempt of this sweep: give another folder")
        if (attempt := Attempt(*key)).name in prospects:
            prospects[attempt.name].note(attempt, record)


def sweep(
    prospects: Mapping[str, Prospect], job_for: Callable[[Attempt], Job], pool: Pool, journal: Journal, seconds: float
) -> Iterator[tuple[Attempt, Record]]:
    """An instance has one attempt at a time. One that could search beyond the time that is left is not started."""
    waiting = {name: own for name, prospect in prospects.items() if (own := prospect.next_attempt())}
    running: dict[int, Attempt] = {}
    deadline = time.monotonic() + seconds
    while True:
        while waiting and len(running) < pool.workers:
            _, attempt = waiting.pop(min(waiting, key=lambda name: waiting[name][0]))
            if time.monotonic() + attempt.work_limit / WORK_PER_SECOND < deadline:
                running[pool.submit([job_for(attempt)])] = attempt
        if not running:
            return
        for ticket, [result] in pool.wait():
            attempt = running.pop(ticket)
            is_crash = isinstance(result, Crash)  # the next start tries it again
            record = {"status": "crashed", "fault": result.message} if is_crash else journal.add(attempt, result)
            prospects[attempt.name].note(attempt, record)
            yield attempt, record
            if following := prospects[attempt.name].next_attempt():
                waiting[attempt.name] = following
