"""This tuner beside irace, SMAC and Optuna: python -m benchmarks.tuners OUT

fds    our solver, from `enhanced`, solving 12x12 job shops
cpsat  CP-SAT, from its defaults, solving 8x8 job shops
sat    MiniSat behind an irace runner, from its defaults, on random 3-SAT

Each tuner has one core to itself for the same time by the clock, so its own overhead counts. This tuner runs anew for
each share of the budget. The others run once, and are asked what they would have answered by then. irace cannot be
given a time by the clock, so a first run, which is not judged, finds the `maxTime` that lasts as long. Every answer is
then timed on held-out instances, in turns with the start. The same command resumes.
"""

import argparse
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pandas as pd

from benchmarks import command
from benchmarks.output import print_setting
from benchmarks.tuners.contest import SCENARIOS, Contest, take_a_core
from benchmarks.tuners.rivals import SCRIPTS
from benchmarks.tuners.summary import OURS, print_summary, quality_figure
from dashboards import write_csv
from tuner.execution.pool import usable_cores


def parse_options() -> argparse.Namespace:
    parser = command.bare_parser(__doc__)
    names = [OURS, *SCRIPTS]
    parser.add_argument("out", type=Path, help="a folder for the instances, the journals, the tables and the plots")
    command.add_parts(parser, list(SCENARIOS))
    parser.add_argument("--tuners", nargs="+", choices=names, default=names, help="which to run")
    parser.add_argument("--budget", type=command.seconds, default=180, help="seconds for each run of a tuner")
    parser.add_argument("--repeats", type=command.count, default=5, help="runs of each tuner")
    parser.add_argument("--first", type=command.count, default=1, help="the number of the first instance")
    parser.add_argument("--processes", type=command.count, default=usable_cores(), help="tuners side by side")
    parser.add_argument("--rscript", default="Rscript", help="of an R that has irace 4")
    parser.add_argument("--smac-python", default=sys.executable, help="an interpreter that has SMAC 2.4")
    return parser.parse_args()


def main() -> list[str]:
    options, context = parse_options(), get_context("spawn")
    cores, usable = context.SimpleQueue(), sorted(os.sched_getaffinity(0))[: options.processes]
    for core in usable:
        cores.put(core)
    print_setting()
    pool = ProcessPoolExecutor(len(usable), context, take_a_core, (cores,))
    try:
        for name in options.parts:
            table = pd.DataFrame(Contest(options, name, pool).rows())
            write_csv(table.round(3), options.out / f"{name}.csv")
            quality_figure(table).write_html(options.out / f"{name}.html")
            print_summary(name, table)
    finally:
        pool.shutdown(cancel_futures=True)
    return []


if __name__ == "__main__":
    command.run(main)
