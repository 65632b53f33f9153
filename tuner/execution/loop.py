"""Runs the stages as coroutines, and talks to the pool whenever the event loop would wait for I/O."""

import asyncio
import selectors
import time
from collections.abc import Callable, Coroutine
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

T = TypeVar("T")

_BUSY_PUMP_SECONDS = 0.02  # how often the pool is served while stages have thinking to do


class _PumpingSelector(selectors.DefaultSelector):
    def __init__(self, pump: Callable[[bool], None], clock: Callable[[], float]) -> None:
        super().__init__()
        self.pump: Callable[[bool], None] | None = pump
        self._clock, self._due = clock, 0.0

    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        idle = timeout != 0
        if self.pump and (idle or self._clock() >= self._due):
            self.pump(idle)
            self._due = self._clock() + _BUSY_PUMP_SECONDS
        return super().select(0)


def drive(main: Coroutine[Any, Any, T], pump: Callable[[bool], None], clock: Callable[[], float] = time.monotonic) -> T:
    """`clock` is the pool's. The model is fitted on one thread, since idle ones would spin on the workers' cores."""
    selector = _PumpingSelector(pump, clock)
    with (
        threadpool_limits(1, "blas"),
        asyncio.Runner(loop_factory=lambda: asyncio.SelectorEventLoop(selector)) as runner,
    ):
        loop = runner.get_loop()
        # The first failure is raised. Tasks that failed with it, or were cut short by it, would only repeat it.
        loop.set_exception_handler(lambda _loop, _context: None)
        try:
            return loop.run_until_complete(main)
        finally:
            selector.pump = None
