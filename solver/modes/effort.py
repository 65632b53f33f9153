"""Counts what a solve spends, over all its searches, and holds it to its limits."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from solver.native.jit import COMPILING
from solver.result import Limit
from solver.search.run import UNLIMITED
from solver.search.team import AnyRun

SLICE = 30_000_000  # work between returns to Python, for Ctrl-C and the clock


def _wall() -> float:
    return time.monotonic() - COMPILING.wall


def _cpu() -> float:
    return time.process_time() - COMPILING.cpu


@dataclass
class Effort:
    time_limit: float = math.inf
    work_limit: int = UNLIMITED
    branch_limit: int = UNLIMITED
    on_pause: Callable[[], object] | None = None  # called between two slices, when every search is at rest
    work: int = 0
    longest_work: int = 0
    branches: int = 0
    fails: int = 0
    restarts: int = 0
    limit: Limit | None = None
    _began_wall: float = field(default_factory=_wall)
    _began_cpu: float = field(default_factory=_cpu)

    @property
    def seconds(self) -> float:
        return _cpu() - self._began_cpu

    @property
    def elapsed(self) -> float:
        return _wall() - self._began_wall

    @property
    def work_before_deadline(self) -> float:
        """At the rate so far. It is infinite without a time limit, which keeps such a run repeatable."""
        elapsed = max(self.elapsed, 1e-9)
        return max(self.time_limit - elapsed, 0) * max(self.work, 1) / elapsed

    def is_spent(self) -> bool:
        if self.limit is None:
            if self.work >= self.work_limit:
                self.limit = "work"
            elif self.branches >= self.branch_limit:
                self.limit = "branches"
            elif self.elapsed >= self.time_limit:
                self.limit = "time"
        return self.limit is not None

    def spend(self, work: int, longest: int | None = None) -> None:
        """Work outside a search's steps."""
        self.work += work
        self.longest_work += work if longest is None else longest

    def pause(self) -> None:
        if self.on_pause:
            self.on_pause()

    def advance(self, run: AnyRun, allowance: int = UNLIMITED) -> None:
        """Until the run ends, uses its allowance of work, or meets a limit."""
        pause = min(self.work + allowance, self.work_limit)
        while run.is_running and not self.is_spent() and self.work < pause:
            self.pause()
            before = run.work, run.branches, run.fails, run.restarts, run.longest_work
            try:
                run.proceed(min(pause - self.work, SLICE), self.branch_limit - self.branches)
            finally:  # Ctrl-C arrives just as the kernel returns
                self.spend(run.work - before[0], run.longest_work - before[4])
                self.branches += run.branches - before[1]
                self.fails += run.fails - before[2]
                self.restarts += run.restarts - before[3]
