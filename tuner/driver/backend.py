"""Where runs are made. Tests and benchmarks put a simulation in the solver's place."""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import NamedTuple

from tuner.engine.jobs import run_job
from tuner.pool import Pool, open_pool
from tuner.settings.schema import Settings


class Backend(NamedTuple):
    open_pool: Callable[[Settings], AbstractContextManager[Pool]]
    solver_version: str
    clock: Callable[[], float] = time.monotonic


def solver_backend() -> Backend:
    from solver.version import SEARCH_VERSION

    return Backend(_open_ray_pool, SEARCH_VERSION)


def _open_ray_pool(settings: Settings) -> AbstractContextManager[Pool]:
    return open_pool(run_job, workers=settings.workers, ray_address=settings.ray_address)
