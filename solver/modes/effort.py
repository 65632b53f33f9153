"""Counts what a solve spends, over all its searches, and holds it to its limits."""

import math
import time
from dataclasses import dataclass, field

from solver.native.jit import COMPILING
from solver.result import Limit
from solver.search.run import UNLIMITED, Run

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
    work: int = 0
    branches: int = 0
    fails: int = 0
    restarts: int = 0
    limit: Limit | None = None
    _began_wall: float = field(default_factory=_wall)
    _began_cpu: float = field(default_factory=_cpu)

    @property
    def seconds(self) -> float:
        return _cpu() - self._began_cpu

    def is_spent(self) -> bool:
        if self.limit is None:
            if self.work >= self.work_limit:
                self.limit = "work"
            elif self.branches >= self.branch_limit:
                self.limit = "branches"
            elif _wall() - self._began_wall >= self.time_limit:
                self.limit = "time"
        return self.limit is not None

    def admit(self, run: Run) -> Run:
        """Count a new run's set-up."""
        self.work += run.work
        return run

    def advance(self, run: Run, allowance: int = UNLIMITED) -> None:
        """Until the run ends, uses its allowance of work, or meets a limit."""
        pause = min(self.work + allowance, self.work_limit)
        while run.is_running and not self.is_spent() and self.work < pause:
            before = run.work, run.branches, run.fails, run.restarts
            try:
                run.proceed(min(pause - self.work, SLICE), self.branch_limit - self.branches)
            finally:  # Ctrl-C arrives just as the kernel returns
                self.work += run.work - before[0]
                self.branches += run.branches - before[1]
                self.fails += run.fails - before[2]
                self.restarts += run.restarts - before[3]
