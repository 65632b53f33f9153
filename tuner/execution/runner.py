"""Answers requests for runs: from the cache if it can, and otherwise through the pool, in batches."""

import asyncio
import heapq
import itertools
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, field

from instances.errors import InputError
from tuner.configuration import Configuration
from tuner.errors import StudyError
from tuner.execution.cache import RunCache, to_row
from tuner.execution.pool import Crash, Pool
from tuner.runs import BROKEN, CRASHED, UNFIT, Answer, Key, Outcome, Request
from tuner.store.runs import RunLog, RunRow

_BATCH_WORK = 4 * 10**8  # in caps; enough that the cost of a call to a worker is a few percent
_BATCHES_PER_WORKER = 3  # in the pool, to cover the driver's pauses; the rest wait here, in order of rank
_WAIT_SECONDS = 0.25
_RETRIES = ("+", "++")  # each marks its series


@dataclass(order=True)
class _Order:
    """Requests that one worker runs back to back, and that are stored together."""

    rank: tuple[int, int]
    requests: Sequence[Request] = field(compare=False)
    done: asyncio.Event = field(compare=False, default_factory=asyncio.Event)


class Runner:
    def __init__(
        self,
        pool: Pool,
        log: RunLog,
        check: Callable[[Request, Answer], None],
        on_runs: Callable[[Sequence[RunRow]], None] = lambda rows: None,
    ) -> None:
        """`check` sees every answer, and raises if it cannot be true."""
        self._check = check
        self._pool = pool
        self._log = log
        self._on_runs = on_runs
        self._cache = RunCache(log.read())
        self.stored_runs = self._cache.rows
        self._queue: list[_Order] = []
        self._ordered: dict[Key, _Order] = {}
        self._batches: dict[int, list[_Order]] = {}
        self._shared: set[str] = set()
        self._serial = itertools.count()

    async def run(self, requests: Sequence[Request], rank: int = 0) -> list[Answer]:
        """Requests of a lower `rank` go to the workers first."""
        answers = await self._answers(requests, rank)
        sound = {request.configuration for request, own in zip(requests, answers, strict=True) if own.status != CRASHED}
        return await self._with_retries(requests, answers, sound, rank)

    async def run_together(self, requests: Sequence[Request]) -> list[Answer]:
        """One after another on one worker, so that a drift in its speed touches them alike."""
        if not all(self._cache.holds(request) for request in requests):
            await self._order(requests, 0).done.wait()
        every = {request.configuration for request in requests}
        return await self._with_retries(requests, await self._answers(requests, 0), every, 0)

    async def _answers(self, requests: Sequence[Request], rank: int) -> list[Answer]:
        answers = [self._cache.answer(request) for request in requests]
        while missing := [index for index, answer in enumerate(answers) if answer is None]:
            # A run already under way may have a lower cap than ours, hence the loop.
            for order in [self._order([requests[index]], rank) for index in missing]:
                await order.done.wait()
            for index in missing:
                answers[index] = self._cache.answer(requests[index])
        complete = [answer for answer in answers if answer is not None]
        for request, answer in zip(requests, complete, strict=True):
            self._check(request, answer)
        return complete

    async def _with_retries(
        self, requests: Sequence[Request], answers: list[Answer], deserving: Container[Configuration], rank: int
    ) -> list[Answer]:
        """An outside program may fail by chance, which must not cost a configuration that otherwise works."""
        for mark in _RETRIES:
            again = {
                index: request._replace(series=mark + request.series)
                for index, request in enumerate(requests)
                if answers[index].status == CRASHED and request.case.is_noisy and request.configuration in deserving
            }
            for index, answer in zip(again, await self._answers(list(again.values()), rank), strict=True):
                answers[index] = answer
        return answers

    def holds(self, request: Request) -> bool:
        return self._cache.holds(request)

    def pump(self, idle: bool) -> None:
        """Feed the pool and store its results. If the stages are `idle`, wait a little for some."""
        self._submit()
        if self._batches:
            finished = self._pool.wait(_WAIT_SECONDS if idle else 0)
            self._collect(finished)
            self._submit()

    def _order(self, requests: Sequence[Request], rank: int) -> _Order:
        if (order := self._ordered.get(requests[0].key)) is None:
            order = self._ordered[requests[0].key] = _Order((rank, next(self._serial)), requests)
            heapq.heappush(self._queue, order)
        return order

    def _submit(self) -> None:
        while self._queue and len(self._batches) < _BATCHES_PER_WORKER * self._pool.workers:
            orders = self._next_batch()
            requests = [request for order in orders for request in order.requests]
            instances = {request.case.instance.fingerprint: request.case.instance for request in requests}
            for fingerprint in instances.keys() - self._shared:
                self._pool.share(fingerprint, instances[fingerprint])
                self._shared.add(fingerprint)
            self._batches[self._pool.submit([request.job() for request in requests], needs=list(instances))] = orders

    def _next_batch(self) -> list[_Order]:
        fair_share = max(1, len(self._queue) // self._pool.workers)
        orders: list[_Order] = []
        work = 0
        while len(orders) < fair_share and work < _BATCH_WORK:
            orders.append(heapq.heappop(self._queue))
            work += sum(request.cap for request in orders[-1].requests)
        return orders

    def _collect(self, finished: Sequence[tuple[int, Sequence[Outcome | Crash]]]) -> None:
        orders, rows = [], []
        for ticket, results in finished:
            batch = self._batches.pop(ticket)
            asked = [request for order in batch for request in order.requests]
            rows += [_row(request, result) for request, result in zip(asked, results, strict=True)]
            orders += batch
        self._log.write(rows, {request.configuration for order in orders for request in order.requests})
        for row in rows:
            self._cache.add(row)
        self._on_runs(rows)
        for order in orders:
            del self._ordered[order.requests[0].key]
            order.done.set()


def _row(request: Request, result: Outcome | Crash) -> RunRow:
    outcome = Outcome(CRASHED, message=result.message) if isinstance(result, Crash) else result
    if outcome.status == BROKEN:
        raise StudyError(f"a worker cannot prepare the solver: {outcome.message}")
    if outcome.status == UNFIT:
        raise InputError(str(outcome.message))
    return to_row(request, outcome)
