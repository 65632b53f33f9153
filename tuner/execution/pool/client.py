"""The driver's side of the pool."""

import os
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from itertools import count
from multiprocessing.connection import Pipe
from queue import SimpleQueue
from typing import IO, Any

import cloudpickle

from tuner.environment import for_own_process
from tuner.execution.pool.channel import Channel, drain
from tuner.execution.pool.contract import Crash, Finished, JobFunction, Pool, PoolError
from tuner.execution.pool.cores import local_workers
from tuner.execution.pool.messages import Closed, Connected, Done, Failed, Setup, Share, Submit

CONNECT_SECONDS = 60
SHIPPED_PACKAGES = ("instances", "solver", "tuner", "dashboards")


@contextmanager
def open_pool(
    function: JobFunction,
    *,
    workers: int | None = None,
    threads: int = 1,
    ray_address: str | None = None,
) -> Iterator[Pool]:
    """A pool whose workers call `function(shared, job)` for each job. Each has `threads` cores to itself.

    With no address it starts a private Ray in the background and returns at once. Leaving the block ends all of it.
    """
    if workers is not None and workers < 1:
        raise PoolError(f"workers must be at least 1, not {workers}")
    if os.name != "posix":
        raise PoolError("the workers need Linux or macOS; on Windows, use WSL")
    if not ray_address or ray_address == "local":  # to Ray, both mean a new Ray with its open defaults
        ray_address, workers = None, local_workers(workers, threads)
    setup = Setup(cloudpickle.dumps(function), workers, threads, ray_address, _package_folders())
    with ExitStack() as stack:
        log = stack.enter_context(tempfile.TemporaryFile())
        inbox: SimpleQueue[Any] = SimpleQueue()
        pool = RayPool(stack.enter_context(_broker(inbox.put, log)), inbox, log)
        pool.start(setup)
        yield pool


def _package_folders() -> list[str]:
    specs = filter(None, map(find_spec, SHIPPED_PACKAGES))
    return [folder for spec in specs for folder in spec.submodule_search_locations or ()]


@contextmanager
def _broker(deliver: Callable[[Any], None], log: IO[bytes]) -> Iterator[Channel]:
    ours, theirs = Pipe()
    with theirs:
        code = f"from tuner.execution.pool.keeper import keep; keep({os.getpid()}, {theirs.fileno()})"
        keeper = subprocess.Popen(
            [sys.executable, "-P", "-c", code],
            env=for_own_process(),
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            pass_fds=[theirs.fileno()],
            start_new_session=True,  # a signal meant for the driver's group must not end the keeper first
        )
    channel = Channel(ours, deliver)
    try:
        yield channel
    finally:
        keeper.terminate()
        keeper.wait()
        channel.close()


class RayPool:
    def __init__(self, channel: Channel, inbox: SimpleQueue[Any], log: IO[bytes]) -> None:
        self.workers = 0
        self.pending = 0
        self._channel, self._inbox, self._log = channel, inbox, log
        self._shared: dict[str, Any] = {}
        self._tickets = count()
        self._finished: list[Finished] = []
        self._failure: str | None = None

    def start(self, setup: Setup) -> None:
        self._channel.send(setup)
        if setup.ray_address is None and setup.workers:
            self.workers = setup.workers
        elif not self._receive_until(lambda: self.workers > 0, CONNECT_SECONDS):
            raise PoolError(f"the Ray cluster at {setup.ray_address} did not answer within {CONNECT_SECONDS} s")

    def share(self, key: str, value: Any) -> None:
        if key not in self._shared or self._shared[key] is not value:
            self._channel.send(Share(key, cloudpickle.dumps(value)))
            self._shared[key] = value

    def submit(self, jobs: Sequence[Any], needs: Iterable[str] = ()) -> int:
        keys = tuple(needs)
        for key in keys:
            if key not in self._shared:
                raise KeyError(key)
        ticket = next(self._tickets)
        self._channel.send(Submit(ticket, cloudpickle.dumps(list(jobs)), len(jobs), keys))
        self.pending += 1
        return ticket

    def wait(self, timeout: float | None = None) -> list[Finished]:
        if self.pending:
            self._receive_until(lambda: bool(self._finished), timeout)
        finished, self._finished = self._finished, []
        self.pending -= len(finished)
        return finished

    def _receive_until(self, satisfied: Callable[[], bool], timeout: float | None) -> bool:
        """What arrived before a failure is handed over first."""
        deadline = None if timeout is None else time.monotonic() + timeout
        while not satisfied():
            if self._failure:
                raise PoolError(self._failure)
            messages = drain(self._inbox, None if deadline is None else max(0, deadline - time.monotonic()))
            if not messages:
                return False
            for message in messages:
                self._take(message)
        return True

    def _take(self, message: Any) -> None:
        match message:
            case Done(ticket, results):
                self._finished.append((ticket, [r if isinstance(r, Crash) else pickle.loads(r) for r in results]))
            case Connected(workers):
                self.workers = workers
            case Failed(reason):
                self._failure = reason
            case Closed():
                self._failure = self._failure or f"Ray stopped unexpectedly{self._last_words()}"

    def _last_words(self) -> str:
        self._log.seek(0)
        lines = self._log.read().decode(errors="replace").strip().splitlines()
        return f"; its last message: {lines[-1].strip()[:300]}" if lines else ""
