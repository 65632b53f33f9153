"""Messages between two processes. Threads do the reading and writing, so a send never blocks or is cut by Ctrl-C."""

from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any

from tuner.execution.pool.messages import Closed


def drain(queue: SimpleQueue[Any], timeout: float | None = None) -> list[Any]:
    """Wait for one item, then take all that are there."""
    try:
        items = [queue.get(timeout=timeout)]
    except Empty:
        return []
    items.extend(queue.get() for _ in range(queue.qsize()))
    return items


class Channel:
    def __init__(self, connection: Connection, deliver: Callable[[Any], None]) -> None:
        self._connection = connection
        self._outbox: SimpleQueue[Any] = SimpleQueue()
        self._writer = Thread(target=self._write, daemon=True)
        self._reader = Thread(target=self._read, args=(deliver,), daemon=True)
        self._writer.start()
        self._reader.start()

    def send(self, message: Any) -> None:
        self._outbox.put(message)

    def flush(self) -> None:
        """Write what is queued; nothing can be sent afterwards."""
        self._outbox.put(Closed())
        self._writer.join()

    def close(self) -> None:
        """Call this once the other process has ended."""
        self.flush()
        self._reader.join()
        self._connection.close()

    def _write(self) -> None:
        with suppress(OSError):  # the reader reports a broken connection
            while True:
                messages = drain(self._outbox)
                self._connection.send(messages)
                if any(isinstance(message, Closed) for message in messages):
                    return

    def _read(self, deliver: Callable[[Any], None]) -> None:
        with suppress(EOFError, OSError):
            while True:
                for message in self._connection.recv():
                    deliver(message)
        deliver(Closed())
