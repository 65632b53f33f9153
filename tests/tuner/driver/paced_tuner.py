"""The tuner's command on the synthetic solver, slowed down so that a test can act while it runs.

Usage: paced_tuner.py ray|inline KEY=VALUE ...
"""

import sys
import time
from contextlib import nullcontext
from functools import partial

import cloudpickle

from benchmarks import simulation
from tuner.driver.backend import Backend
from tuner.execution.pool import InlinePool, open_pool
from tuner.run import main
from tuner.stages import search_stages

SOLVER = simulation.SyntheticSolver()


def paced(shared, job):
    time.sleep(0.002)
    return SOLVER(shared, job)


def pool(kind, settings):
    if kind == "inline":
        return nullcontext(InlinePool(paced))
    cloudpickle.register_pickle_by_value(simulation)  # a cluster is sent the product, not the benchmarks
    return open_pool(paced, workers=settings.workers, ray_address=settings.ray_address)


if __name__ == "__main__":
    search_stages._LEAST_TRIALS = 10
    sys.exit(main(backend=Backend(partial(pool, sys.argv.pop(1)), "synthetic")))
