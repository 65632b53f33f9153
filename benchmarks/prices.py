"""Fits the prices in solver/work.py to this machine's CPU time: python -m benchmarks.prices DATA

Random configurations run on a few cases, in several passes, corrected for drift. The tuner compares runs on one case,
so the fit minds the spread of time per `work` within each case most, and its level less. A slight pull towards the
present prices holds those of activities that these cases seldom do.
"""

import argparse
import time
from dataclasses import replace
from functools import partial
from random import Random
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from benchmarks import command
from benchmarks.drift import with_drift
from benchmarks.output import figure, print_setting, print_table, progress
from benchmarks.processes import keep_to_one_core
from benchmarks.proofs import Case
from benchmarks.public_data import PublicData
from benchmarks.settings import random_params
from instances import load
from solver import Params
from solver.general.model import AnyModel, GeneralModel
from solver.model import Ints, Model
from solver.search.run import Run
from solver.work import PRICES, Activity

CASES = "ta22:1560 la38:1195 ta41:1900 ta24:1620 j6045_10:102 j3013_8:105 j1207_2:111 j9025_4:130"
STRETCHED = "j3013_8:105 j609_4:86"  # in a finer unit of time, which takes them to the sparse network
STRETCH = 100
GENERATED = (
    "flex15x10_a20_v50_1:660 flex12x6_a30_v50_1:442 setups12x5_a15_f5_s80_21:700 nowait12x6_a10_w0_1:1050"
    " modes50_m3_s25_n50_1:37 lags80_s15_x30_2:180"
)
RUN_WORK = 40_000_000
PULL, LEVEL_WEIGHT, TOLERANCE = 0.15, 0.5, 0.1

Floats = NDArray[Any]


def timed(model: AnyModel, bound: int, params: Params) -> tuple[float, Ints]:
    """The search's nanoseconds and activities, without its set-up."""
    run = Run(model, bound, params, seed=0)
    before, began = run.activities.copy(), time.process_time_ns()
    run.proceed(RUN_WORK)
    return time.process_time_ns() - began, run.activities - before


def measure(data: PublicData, case: Case, stretch: int, options: argparse.Namespace) -> Floats:
    """[configuration, activity]: how much is done in a nanosecond."""
    instance = data.load(case.instance) if case.instance in data.published else load(case.instance)
    random, durations = Random(str(case)), instance.durations * stretch
    model = GeneralModel.of(instance) if instance.is_general else replace(Model.of(instance), durations=durations)
    settings = [random_params(instance.problem, random) for _ in range(options.configurations)]
    run = partial(timed, model, case.bound * stretch)
    settings = [params for params in settings if Run(model, case.bound * stretch, params, 0).is_running]
    results = with_drift(partial(run, params) for params in progress(options.passes * settings, str(case)))
    rates = np.array([amounts * drift / nanoseconds for (nanoseconds, amounts), drift in results])
    return np.median(rates.reshape(options.passes, len(settings), -1), axis=0)


def fit(cases: list[Floats], present: Floats) -> Floats:
    def errors(changes: Floats) -> Floats:
        logs = [np.log(rates @ (present * np.exp(changes))) for rates in cases]
        levels = np.array([np.median(case) for case in logs])
        return np.concatenate([*map(np.subtract, logs, levels), LEVEL_WEIGHT * levels, PULL * changes])

    return present * np.exp(least_squares(errors, np.zeros(len(present)), loss="soft_l1", f_scale=TOLERANCE).x)


def share_close(cases: list[Floats], prices: Floats) -> str:
    ratios = np.concatenate([np.median(rates @ prices) / (rates @ prices) for rates in cases])
    return f"{np.mean(abs(ratios - 1) <= TOLERANCE):.0%}"


def main() -> list[str]:
    parser = command.new_parser(__doc__)
    parser.add_argument("--configurations", type=command.count, default=70, help="on each case")
    parser.add_argument("--passes", type=command.count, default=3, help="over each case's runs")
    options = parser.parse_args()
    data = PublicData(options.data)
    keep_to_one_core()
    print_setting()
    listed = [
        (name, stretch)
        for names, stretch in ((CASES, 1), (STRETCHED, STRETCH), (GENERATED, 1))
        for name in names.split()
    ]
    cases = [measure(data, Case.parse(name), stretch, options) for name, stretch in listed]
    present = np.array([PRICES[activity] for activity in Activity])
    fitted = fit(cases, present)
    rows = [[activity.name, figure(present[activity]), figure(fitted[activity])] for activity in Activity]
    rows.append(["runs within 10% of their case's median", share_close(cases, present), share_close(cases, fitted)])
    print_table("Nanoseconds", ["activity", "present", "fitted"], rows)
    return []


if __name__ == "__main__":
    command.run(main)
