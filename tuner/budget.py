"""The one budget of a study, and spending it."""

import asyncio
import math
from collections.abc import Awaitable, Callable, Iterator, Sequence
from typing import NamedTuple

from tuner.runs import WORK_PER_SECOND
from tuner.store.runs import RunRow

_STARTING_SECONDS = 15  # a longer wait for the first run is the solver compiling, which happens once and is not counted
_CALL_SECONDS = 0.002  # that a run costs a worker, beyond its own time
_LEAST_WORK = 5 * 10**5  # that a run counts for, or a budget in work might hold millions of them
_LONG_SECONDS = 5  # beside a longer job, a worker's wait for the next one is nothing
_RUNS_PER_WORKER = 6  # under way, so that a job that waits for its slowest run leaves no worker idle


class Amount(NamedTuple):
    """Of the budget, or of what has been spent."""

    seconds: float = 0.0  # by the clock
    runs: float = 0
    work: float = 0.0
    cpu_seconds: float = 0.0


class Job(NamedTuple):
    """Some runs that are started together, such as a trial's."""

    start: Callable[[], Awaitable[None]]
    runs: int  # that the cache cannot answer
    work: float  # that each is expected to take
    in_turn: bool = False  # one worker makes them all


class Budget:
    def __init__(self, limits: Amount, earlier: Amount, workers: int, clock: Callable[[], float]) -> None:
        """A limit that was not given is infinite. `earlier` is what has been spent until now."""
        self.limits, self.workers, self.clock = limits, workers, clock
        self._counted, self._began = earlier, clock()
        self._is_first, self._has_retried = True, False
        self._promised: list[Job] = []
        self.starting = 0.0  # the share that went on waiting for the first run

    @property
    def spent(self) -> Amount:
        return self._counted._replace(seconds=self._counted.seconds + self.clock() - self._began)

    @property
    def used(self) -> float:
        return self.share(self.spent)

    @property
    def work(self) -> float:
        """That the whole budget holds. A limit on the runs alone leaves it infinite."""
        return min(self.limits.work, self.limits.seconds * self.workers / self._pace)

    def share(self, amount: Amount) -> float:
        """Of the limit that it comes closest to."""
        return max(own / limit for own, limit in zip(amount, self.limits, strict=True))

    def cost(self, runs: float, work: float, in_turn: int = 1) -> float:
        """The share that so many runs would take, where a worker makes `in_turn` of them one after another."""
        waves = math.ceil(runs / in_turn / self.workers)
        return self.share(Amount(waves * in_turn * self._seconds(work), runs, runs * work))

    def runs_within(self, share: float, work: float) -> float:
        return share / self.share(Amount(self._seconds(work) / self.workers, 1, max(work, _LEAST_WORK)))

    def count(self, rows: Sequence[RunRow]) -> None:
        if rows and self._is_first:
            waited = self.clock() - self._began - sum(row.seconds for row in rows)
            self._began, self._is_first = self._began + max(waited - _STARTING_SECONDS, 0), False
            self.starting = min(max(waited, 0), _STARTING_SECONDS) / self.limits.seconds
        seconds, runs, work, cpu_seconds = self._counted
        work += sum(max(row.work, _LEAST_WORK) for row in rows)
        cpu_seconds += sum(row.seconds for row in rows)
        self._counted = Amount(seconds, runs + len(rows), work, cpu_seconds)

    def has_spare_runs(self, runs: int) -> bool:
        """Beyond those that are under way."""
        return self.spent.runs + sum(job.runs for job in self._promised) + runs <= self.limits.runs

    def may_retry(self, runs: int) -> bool:
        """Once a run has failed by chance, each job leaves room for its own to do so."""
        self._has_retried = True
        return self.has_spare_runs(runs)

    async def spend(self, until: float, jobs: Iterator[Job], least: int = 0) -> None:
        """Keep the workers busy with `jobs` for as long as they fit within that share of the budget.

        The first `least` are started however late it is, since without them the others would be of no use.
        """
        started = 0

        async def lane(job: Job | None) -> None:
            nonlocal started
            while job and (self._fits(job, until) or (started < least and self.has_spare_runs(job.runs))):
                started += 1
                self._promised.append(job)
                await job.start()
                self._promised.remove(job)
                await asyncio.sleep(0)  # the cache may have answered, and the pool must still be served
                job = next(jobs, None)

        async def later_lane() -> None:
            await lane(next(jobs, None))

        if first := next(jobs, None):
            await asyncio.gather(lane(first), *(later_lane() for _ in range(self._lanes(first) - 1)))

    def _lanes(self, job: Job) -> int:
        """No more than keep the workers busy, since a job that is chosen later knows more."""
        lanes = self.workers * (1 if job.runs * self._seconds(job.work) > _LONG_SECONDS else 2)
        return lanes if job.in_turn else min(lanes, 2 + _RUNS_PER_WORKER * self.workers // max(job.runs, 1))

    def _fits(self, job: Job, until: float) -> bool:
        jobs, spent = [*self._promised, job], self.spent
        own = self._seconds(job.work) * (job.runs if job.in_turn else 1)
        queued = sum(other.runs * self._seconds(other.work) for other in jobs) / self.workers
        runs, work = sum(other.runs for other in jobs), sum(other.runs * other.work for other in jobs)
        then = Amount(
            spent.seconds + max(own, queued), spent.runs + runs * (3 if self._has_retried else 1), spent.work + work
        )
        return not job.runs or self.share(then) <= until + 1e-9

    @property
    def _pace(self) -> float:
        """Seconds for a unit of work, on this machine."""
        return (self._counted.cpu_seconds + 1) / (self._counted.work + WORK_PER_SECOND)

    def _seconds(self, work: float) -> float:
        return work * self._pace + _CALL_SECONDS
