"""Which worker runs which batch, and what happens when one dies. An event costs the same for any number of workers."""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Protocol

from tuner.execution.pool.contract import Crash, PoolError
from tuner.execution.pool.messages import Done, Share, Submit

DIED = object()  # the answer to a call whose worker has gone
DEATHS_ALONE = 2  # before a job is called a Crash
FAILED_STARTS_PER_WORKER = 3
PATIENCE_SECONDS = 120  # with no worker at all


class Actors(Protocol):
    def hire(self) -> Any: ...
    def dismiss(self, actor: Any) -> None: ...
    def store(self, value: bytes) -> Any: ...
    def call(self, actor: Any, method: str, arguments: tuple[Any, ...], then: Callable[[Any], None]) -> None: ...


@dataclass(eq=False)
class Piece:
    """A whole batch, or one job of a batch whose worker died."""

    batch: Submit
    shared: dict[str, Any]
    only: int | None = None
    deaths: int = 0


@dataclass(eq=False)
class Seat:
    actor: Any
    ready: bool = False
    gone: bool = False
    pieces: deque[Piece] = field(default_factory=deque)  # the first is running
    holds: dict[str, Any] = field(default_factory=dict)  # the shared values that it was sent


class Dispatcher:
    def __init__(self, actors: Actors, program: bytes, workers: int, report: Callable[[Done], None]) -> None:
        self._actors, self._program, self._workers, self._report = actors, program, workers, report
        self._shared: dict[str, Any] = {}
        self._backlog: deque[Piece] = deque()
        self._partial: dict[int, dict[int, bytes | Crash]] = {}  # by ticket and job, for batches that were split
        self._alive: set[Seat] = set()
        self._idle: dict[Seat, None] = {}  # ordered sets
        self._has_room: dict[Seat, None] = {}
        self._failed_starts = 0
        self._last_alive = time.monotonic()
        for _ in range(workers):
            self._hire()

    def share(self, message: Share) -> None:
        self._shared[message.key] = self._actors.store(message.value)

    def submit(self, batch: Submit) -> None:
        self._backlog.append(Piece(batch, {key: self._shared[key] for key in batch.needs}))
        self._hand_out()

    def check_workers(self, now: float) -> None:
        if self._alive:
            self._last_alive = now
        elif now - self._last_alive > PATIENCE_SECONDS:
            raise PoolError(f"no worker is left: the cluster has had no free CPU for {PATIENCE_SECONDS} s")

    def _call(self, seat: Seat, then: Callable[[Seat, Any], None], method: str, *arguments: Any) -> None:
        self._actors.call(seat.actor, method, arguments, partial(self._answered, seat, then, method))

    def _answered(self, seat: Seat, then: Callable[[Seat, Any], None], method: str, answer: Any) -> None:
        if seat.gone:
            return
        if answer is DIED:
            self._replace(seat, was_running=method == "run")
        else:
            then(seat, answer)
        self._hand_out()

    def _hire(self) -> None:
        """With no free CPU the actor waits, so a node that joins later takes a lost one's place."""
        self._call(Seat(self._actors.hire()), self._load, "ping")

    def _load(self, seat: Seat, _: None) -> None:
        self._alive.add(seat)
        self._call(seat, self._loaded, "load", self._program)

    def _loaded(self, seat: Seat, refusal: str | None) -> None:
        if refusal:
            raise PoolError(refusal)
        seat.ready = True
        self._failed_starts = 0
        self._file(seat)

    def _file(self, seat: Seat) -> None:
        self._idle.pop(seat, None)
        self._has_room.pop(seat, None)
        if seat.gone:
            self._alive.discard(seat)
        elif not seat.pieces:
            self._idle[seat] = None
        elif len(seat.pieces) == 1 and seat.pieces[0].only is None:
            self._has_room[seat] = None

    def _hand_out(self) -> None:
        while self._backlog and (seats := self._idle or self._seats_to_queue_ahead()):
            seat, piece = next(iter(seats)), self._backlog.popleft()
            seat.pieces.append(piece)
            self._file(seat)
            if piece.only is None:
                self._run(piece, seat)
            else:  # so that a worker that was dead already is not held against the job
                self._call(seat, partial(self._run, piece), "ping")

    def _seats_to_queue_ahead(self) -> dict[Seat, None]:
        """A second batch hides the round trip, but near the end it would wait while another worker has nothing."""
        worthwhile = len(self._backlog) > self._workers and self._backlog[0].only is None
        return self._has_room if worthwhile else {}

    def _run(self, piece: Piece, seat: Seat, _: None = None) -> None:
        new = {key: value for key, value in piece.shared.items() if seat.holds.get(key) is not value}
        seat.holds.update(new)
        self._call(seat, partial(self._ran, piece), "run", piece.batch.jobs, piece.only, piece.batch.needs, new)

    def _ran(self, piece: Piece, seat: Seat, results: list[bytes | Crash]) -> None:
        seat.pieces.remove(piece)
        self._file(seat)
        self._finish(piece, results)

    def _finish(self, piece: Piece, results: list[bytes | Crash]) -> None:
        ticket = piece.batch.ticket
        if piece.only is not None:
            parts = self._partial.setdefault(ticket, {})
            parts[piece.only] = results[0]
            if len(parts) < piece.batch.size:
                return
            results = [result for _, result in sorted(self._partial.pop(ticket).items())]
        self._report(Done(ticket, results))

    def _replace(self, seat: Seat, *, was_running: bool) -> None:
        seat.gone = True
        self._file(seat)
        self._actors.dismiss(seat.actor)
        retries = self._after_death(seat.pieces.popleft()) if was_running else []
        self._backlog.extendleft(reversed([*retries, *seat.pieces]))
        self._failed_starts += not seat.ready
        if self._failed_starts >= FAILED_STARTS_PER_WORKER * self._workers:
            raise PoolError(f"workers died {self._failed_starts} times in a row while starting; is memory short?")
        self._hire()

    def _after_death(self, piece: Piece) -> list[Piece]:
        if piece.only is None:
            return [Piece(piece.batch, piece.shared, job) for job in range(piece.batch.size)] or [piece]
        piece.deaths += 1
        if piece.deaths < DEATHS_ALONE:
            return [piece]
        self._finish(piece, [Crash(f"it killed its worker in each of {DEATHS_ALONE} retries alone")])
        return []
