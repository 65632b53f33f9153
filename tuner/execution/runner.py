"""Answers requests for runs: from the cache if it can, and otherwise through the pool, in batches."""

import asyncio
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from instances.errors import InputError
from tuner.configuration import Configuration
from tuner.errors import StudyError
from tuner.execution.cache import RunCache, as_answer, to_row
from tuner.execution.pool import Crash, Pool
from tuner.findings import Values
from tuner.runs import BROKEN, CRASHED, RETRY, UNFIT, Answer, Case, Key, Outcome, Request
from tuner.store.runs import RunLog, RunRow

_BATCH_WORK = 4 * 10**8  # in caps; enough that the cost of a call to a worker is a few percent
_BATCHES_PER_WORKER = 3  # in the pool, to cover the driver's pauses; the rest wait here
_WAIT_SECONDS = 0.25
_RETRIES = 2


@dataclass
class _Order:
    """Requests that one worker runs back to back, and that are stored together."""

    requests: Sequence[Request]
    done: asyncio.Event = field(default_factory=asyncio.Event)
    rows: Sequence[RunRow] = ()


class Runner:
    def __init__(self, pool: Pool, log: RunLog, check: Callable[[Request, Answer], None]) -> None:
        """`check` sees every answer, and raises if it cannot be true."""
        self.on_runs: Callable[[Sequence[RunRow]], None] = lambda rows: None
        self.may_retry: Callable[[int], bool] = lambda runs: True
        self._check, self._pool, self._log = check, pool, log
        self._cache = RunCache(log.read())
        self._queue: deque[_Order] = deque()
        self._ordered: dict[Key, _Order] = {}
        self._batches: dict[int, list[_Order]] = {}
        self._stored: deque[_Order] = deque()  # and not yet told to the stages
        self._shared: set[str] = set()
        self._sound: set[Configuration] = set()  # those that have finished a run
        self._saved_seconds = 0.0

    @property
    def workers(self) -> int:
        return self._pool.workers

    @property
    def stored_runs(self) -> int:
        return self._cache.count

    def stored(self, cases: Iterable[Case], series: str) -> list[tuple[str, Values, Case, Answer]]:
        """The runs on those cases in that series, each with its configuration's key and active values."""
        wanted = {(*case.key[:2], case.series_of(series)): case for case in cases}
        params, rows = self._log.configurations(), list(self._cache)
        return [
            (row.configuration, params[row.configuration], case, as_answer(row, row.cap, case.limit, True))
            for row in rows
            if (case := wanted.get((row.instance, row.bound, row.series.lstrip(RETRY))))
        ]

    def take_saved_seconds(self) -> float:
        """Those of the runs that the cache has answered since the last call."""
        saved, self._saved_seconds = self._saved_seconds, 0.0
        return saved

    async def run(self, requests: Sequence[Request]) -> list[Answer]:
        """An outside program may fail by chance, which must not cost a configuration that otherwise works."""
        answers = await self._answers(requests)
        for retry in range(1, _RETRIES + 1):
            again = {
                index: request._replace(series=RETRY * retry + request.series)
                for index, request in enumerate(requests)
                if answers[index].status == CRASHED and request.case.is_noisy and request.configuration in self._sound
            }
            if again and self.may_retry(len(again)):
                for index, answer in zip(again, await self._answers(list(again.values())), strict=True):
                    answers[index] = answer
        return answers

    async def run_together(self, requests: Sequence[Request]) -> list[Answer]:
        """One after another on one worker, so that a drift in its speed touches them alike."""
        if lacking := [request for request in requests if not self._cache.holds(request)]:
            await self._order(lacking).done.wait()
        return await self.run(requests)

    async def _answers(self, requests: Sequence[Request]) -> list[Answer]:
        answers = [self._cache.answer(request) for request in requests]
        while missing := [index for index, answer in enumerate(answers) if answer is None]:
            # A run already under way may have a lower cap than ours, hence the loop.
            for order in [self._order([requests[index]]) for index in missing]:
                await order.done.wait()
            for index in missing:
                answers[index] = self._cache.answer(requests[index])
        complete = [answer for answer in answers if answer is not None]
        for request, answer in zip(requests, complete, strict=True):
            self._check(request, answer)
            self._saved_seconds += 0 if answer.first_use else answer.seconds
            if answer.finished:
                self._sound.add(request.configuration)
        return complete

    def stand_in(self, done: Request, request: Request) -> None:
        """Lets a run that has been made answer that request too."""
        self._cache.stand_in(done, request)

    def holds(self, request: Request) -> bool:
        return self._cache.holds(request)

    def pump(self, idle: bool) -> None:
        """Feed the pool and store its results. If the stages are `idle`, wait a little for some.

        One worker's results are told singly, and only to idle stages. So how fast they come changes no decision.
        """
        if not (idle and self._stored):
            self._submit()
            if self._batches:
                self._collect(self._pool.wait(_WAIT_SECONDS if idle else 0))
                self._submit()
        count = len(self._stored) if self.workers > 1 else min(len(self._stored), idle)
        self._tell([self._stored.popleft() for _ in range(count)])

    def _order(self, requests: Sequence[Request]) -> _Order:
        if (order := self._ordered.get(requests[0].key)) is None:
            order = self._ordered[requests[0].key] = _Order(requests)
            self._queue.append(order)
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
            orders.append(self._queue.popleft())
            work += sum(request.cap for request in orders[-1].requests)
        return orders

    def _collect(self, finished: Sequence[tuple[int, Sequence[Outcome | Crash]]]) -> None:
        orders = []
        for ticket, results in finished:
            outcomes = iter(results)
            for order in self._batches.pop(ticket):
                order.rows = [_row(request, next(outcomes)) for request in order.requests]
                orders.append(order)
        rows = [row for order in orders for row in order.rows]
        self._log.write(rows, {request.configuration for order in orders for request in order.requests})
        self._stored += orders

    def _tell(self, orders: Sequence[_Order]) -> None:
        rows = [row for order in orders for row in order.rows]
        for row in rows:
            self._cache.add(row)
        self.on_runs(rows)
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
