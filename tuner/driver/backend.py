"""Where runs are made. Tests and benchmarks put a simulation in the solver's place."""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import NamedTuple

from tuner.execution.pool import Pool, open_pool
from tuner.settings.schema import Settings
from tuner.targets.target import Target


class Backend(NamedTuple):
    open_pool: Callable[[Settings], AbstractContextManager[Pool]]
    solver_version: str
    clock: Callable[[], float] = time.monotonic


def ray_backend(target: Target) -> Backend:
    def opened(own: Settings) -> AbstractContextManager[Pool]:
        return open_pool(target.run, workers=own.workers, threads=own.threads or 1, ray_address=own.ray_address)

    return Backend(opened, target.version)
