"""Runs kernels side by side. They hold no lock of Python's, so threads are enough."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

Item = TypeVar("Item")


class Threads:
    """Workers beyond the number of cores take turns, which changes no result."""

    def __init__(self, workers: int) -> None:
        self.workers, self._count = workers, min(workers, os.cpu_count() or 1)
        self._pool = ThreadPoolExecutor(self._count, "fds")  # it starts a thread only when one is needed

    def close(self) -> None:
        self._pool.shutdown()

    def each(self, action: Callable[[Item], object], items: Sequence[Item]) -> None:
        pending = iter(items)

        def serve() -> None:
            for item in pending:
                action(item)

        others = [self._pool.submit(serve) for _ in range(min(self._count, len(items)) - 1)]
        try:
            serve()
        finally:
            for other in others:
                other.result()

    def uninterrupted(self, action: Callable[[], object]) -> None:
        """Ctrl-C reaches the main thread only, so an action on another one is never left half done."""
        future = self._pool.submit(action)
        try:
            future.result()
        finally:
            wait([future])
