"""A pool with no Ray and no other process, for tests and debugging."""

from collections import deque
from collections.abc import Iterable, Sequence
from itertools import count
from typing import Any

from tuner.execution.pool.contract import Finished, JobFunction, run_job


class InlinePool:
    """Each `wait` runs the oldest batch to its end, whatever the timeout."""

    workers = 1

    def __init__(self, function: JobFunction) -> None:
        self._function = function
        self._shared: dict[str, Any] = {}
        self._backlog: deque[tuple[int, list[Any], dict[str, Any]]] = deque()
        self._tickets = count()

    @property
    def pending(self) -> int:
        return len(self._backlog)

    def share(self, key: str, value: Any) -> None:
        self._shared[key] = value

    def submit(self, jobs: Sequence[Any], needs: Iterable[str] = ()) -> int:
        shared = {key: self._shared[key] for key in needs}
        ticket = next(self._tickets)
        self._backlog.append((ticket, list(jobs), shared))
        return ticket

    def wait(self, timeout: float | None = None) -> list[Finished]:
        if not self._backlog:
            return []
        ticket, jobs, shared = self._backlog[0]
        results = [run_job(self._function, shared, job) for job in jobs]
        self._backlog.popleft()
        return [(ticket, results)]
