"""This tuner beside irace and Optuna's TPE: python -m benchmarks.tuners OUT

fds        our solver, from `enhanced`, solving 12x12 job shops
cpsat      CP-SAT, from its defaults, solving 8x8 job shops
sat        MiniSat behind an irace runner, from its defaults, on random 3-SAT
synthetic  a made-up running time, with another landscape for each value of --first

Each tuner gets the same number of runs. Every answer is then timed on held-out instances, in turns with the start.
The same command resumes.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pandas as pd

from benchmarks import command
from benchmarks.output import print_setting
from benchmarks.tuners.contest import SCENARIOS, Contest
from benchmarks.tuners.rivals import RIVALS
from benchmarks.tuners.summary import OURS, print_summary
from dashboards import write_csv
from tuner.execution.pool import usable_cores


def parse_options() -> argparse.Namespace:
    parser = command.bare_parser(__doc__)
    names = [OURS, *RIVALS]
    parser.add_argument("out", type=Path, help="a folder for the instances, the journals and the tables")
    command.add_parts(parser, list(SCENARIOS))
    parser.add_argument("--tuners", nargs="+", choices=names, default=names, help="which to run")
    parser.add_argument("--runs", nargs="+", type=command.count, default=[150, 450], help="the budgets")
    parser.add_argument("--repeats", type=command.count, default=3, help="of each tuner with each budget")
    parser.add_argument("--first", type=command.count, default=1, help="the number of the first instance")
    parser.add_argument("--processes", type=command.count, default=usable_cores(), help="tuners side by side")
    parser.add_argument("--rscript", default="Rscript", help="of an R that has irace 4")
    return parser.parse_args()


def main() -> list[str]:
    options = parse_options()
    print_setting()
    pool = ProcessPoolExecutor(options.processes, get_context("spawn"))
    try:
        for name in options.parts:
            table = pd.DataFrame(Contest(options, name, pool).rows())
            write_csv(table.round(3), options.out / f"{name}.csv")
            print_summary(name, table)
    finally:
        pool.shutdown(cancel_futures=True)
    return []


if __name__ == "__main__":
    command.run(main)
