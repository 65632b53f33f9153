"""Fits the prices in solver/work.py to this machine's CPU time: python -m benchmarks.prices DATA

Random configurations run on a few cases, in several passes, corrected for drift. The prices minimise the relative
error, with a slight pull towards the present ones, which holds those of activities that these cases seldom do.
"""

import time
from dataclasses import replace
from functools import partial
from random import Random

import numpy as np
from scipy.optimize import nnls

from benchmarks import command
from benchmarks.drift import with_drift
from benchmarks.output import figure, print_setting, print_table, progress
from benchmarks.processes import keep_to_one_core
from benchmarks.proofs import Case
from benchmarks.public_data import PublicData
from benchmarks.settings import random_params
from solver import Params
from solver.model import Ints, Model
from solver.search.run import Run
from solver.work import PRICES, Activity

CASES = (
    "ft10:929 la38:1195 ta22:1560 ta41:1900 dmu47:3600 j3013_8:105 j609_4:86 j6045_10:101 j9021_4:105 j12012_2:112"
    " j1207_2:111"
)
STRETCHED = "j3013_8:105 j609_4:86"  # in a finer unit of time, which takes them to the sparse network
STRETCH = 100
RUN_WORK = 40_000_000
PULL = 0.2


def timed(model: Model, bound: int, params: Params) -> tuple[float, Ints]:
    """The search's nanoseconds and activities, without its set-up."""
    run = Run(model, bound, params, seed=0)
    before, began = run.activities.copy(), time.process_time_ns()
    run.proceed(RUN_WORK)
    return time.process_time_ns() - began, run.activities - before


def main() -> list[str]:
    parser = command.new_parser(__doc__)
    parser.add_argument("--configurations", type=command.count, default=25, help="on each case")
    parser.add_argument("--passes", type=command.count, default=3, help="over all the runs")
    options = parser.parse_args()
    data, runs = PublicData(options.data), []
    for cases, factor in ((CASES, 1), (STRETCHED, STRETCH)):
        for case in map(Case.parse, cases.split()):
            instance, random = data.load(case.instance), Random(f"prices {case}")
            model = replace(Model.of(instance), durations=instance.durations * factor)
            runs += [
                (model, case.bound * factor, random_params(instance.problem, random))
                for _ in range(options.configurations)
            ]
    keep_to_one_core()
    print_setting()
    results = with_drift(partial(timed, *run) for run in progress(options.passes * runs, "timing"))
    times = np.array([nanoseconds / drift for (nanoseconds, _), drift in results])
    times = np.median(times.reshape(options.passes, -1), axis=0)
    present = np.array([PRICES[activity] for activity in Activity])
    shares = np.array([amounts for (_, amounts), _ in results[: len(runs)]]) * present / times[:, None]
    shares = shares[times > RUN_WORK / 10]
    pull = PULL * np.eye(len(present))
    factors = nnls(np.vstack([shares, pull]), np.concatenate([np.ones(len(shares)), pull.diagonal()]))[0]
    rows = [[activity.name, figure(present[activity]), figure((present * factors)[activity])] for activity in Activity]
    close = [f"{np.mean(abs(work - 1) <= 0.1):.0%}" for work in (shares.sum(axis=1), shares @ factors)]
    print_table("Nanoseconds", ["activity", "present", "fitted"], [*rows, ["runs within 10% of their time", *close]])
    return []


if __name__ == "__main__":
    command.run(main)
