"""Runs batches of jobs on Ray actors. It knows nothing about scheduling, and importing it does not import Ray.

Ray lives in a process of its own, so the driver stays free to answer Ctrl-C and outlives any failure of Ray's:

    driver (client) -> keeper -> broker (ray_start, dispatch) -> Ray's daemons -> workers
"""

from tuner.execution.pool.client import open_pool
from tuner.execution.pool.contract import Crash, Pool, PoolError
from tuner.execution.pool.cores import local_workers, usable_cores
from tuner.execution.pool.inline import InlinePool

__all__ = ["Crash", "InlinePool", "Pool", "PoolError", "local_workers", "open_pool", "usable_cores"]
