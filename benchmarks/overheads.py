"""What the solver costs besides its search: python -m benchmarks.overheads DATA

compile  the first compilation of both problems, into an empty cache
command  `python -m solver ta01 --bound 1100` once compiled, timed from outside
set-up   one run on ta41 (30x20) up to its first branch
work     how well `work` tracks CPU time across random configurations on one case
"""

import argparse
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from random import Random
from statistics import median

from benchmarks import command
from benchmarks.drift import with_drift
from benchmarks.output import figure, print_setting, print_table, progress
from benchmarks.processes import keep_to_one_core, run_python, warm_up_apart
from benchmarks.proofs import Case
from benchmarks.public_data import PublicData
from benchmarks.settings import random_params
from solver import solve

WORK_TOLERANCE = 0.1
COMMAND = "-m solver ta01 --bound 1100"

Row = tuple[str, str]  # what, and its figure


def compilation(data: PublicData, _: argparse.Namespace) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as cache:
        finished = warm_up_apart([data.row("ta01").path, data.row("j601_1").path], NUMBA_CACHE_DIR=cache)
    yield "first compilation, both problems", f"{figure(finished.seconds)} s"


def whole_command(_: PublicData, options: argparse.Namespace) -> Iterator[Row]:
    run_python(*COMMAND.split())
    seconds = median(run_python(*COMMAND.split()).seconds for _ in range(options.repeats))
    yield f"`python {COMMAND}`, median", f"{figure(seconds)} s"


def set_up(data: PublicData, options: argparse.Namespace) -> Iterator[Row]:
    bound = data.row("ta41").lower - 1

    def milliseconds(seed: int) -> float:
        began = time.process_time()
        solve(instance, bound, seed=seed, branch_limit=1)
        return 1000 * (time.process_time() - began)

    instance = data.load("ta41")
    milliseconds(0)
    typical = median(map(milliseconds, range(20 * options.repeats)))
    yield "set-up of a run on 30×20, median", f"{figure(typical)} ms"
    instance = data.load("ta42")
    yield "the same, for the first run on an instance", f"{figure(milliseconds(0))} ms"


def work(data: PublicData, options: argparse.Namespace) -> Iterator[Row]:
    for case in options.cases:
        instance, random = data.load(case.instance), Random(str(case))
        configurations = [random_params(instance.problem, random) for _ in range(options.configurations)]
        run = partial(solve, instance, case.bound, work_limit=int(options.run_seconds * 1e9))
        results = with_drift(partial(run, params=params) for params in progress(configurations, str(case)))
        timed = [1e9 * result.seconds / result.work for result, _ in results]
        corrected = [rate / drift for rate, (_, drift) in zip(timed, results, strict=True)]
        for label, rates in (("as timed", timed), ("corrected for drift", corrected)):
            share = sum(abs(rate / median(rates) - 1) <= WORK_TOLERANCE for rate in rates) / len(rates)
            what = f"{case}: runs whose time per `work` is the median ± {WORK_TOLERANCE:.0%}, {label}"
            yield what, f"{share:.0%} of {len(rates)}"
        spread = " / ".join(map(figure, (min(timed), median(timed), max(timed))))
        yield f"{case}: ns per unit of `work`, least / median / most", spread


PARTS = {"compile": compilation, "command": whole_command, "set-up": set_up, "work": work}


def main() -> list[str]:
    parser = command.new_parser(__doc__)
    command.add_parts(parser, list(PARTS))
    parser.add_argument("--repeats", type=command.count, default=7, help="of the command; 20 times as many set-ups")
    cases = [Case("ta21", 1580), Case("j6013_1", 105)]
    parser.add_argument("--cases", nargs="+", type=Case.parse, default=cases, metavar="NAME:BOUND", help="for `work`")
    parser.add_argument("--configurations", type=command.count, default=40, help="on each of those cases")
    parser.add_argument("--run-seconds", type=command.seconds, default=0.5, help="the limit of each, as work")
    options = parser.parse_args()
    data = PublicData(options.data)
    keep_to_one_core()
    print_setting()
    rows = [row for part in options.parts for row in PARTS[part](data, options)]
    print_table("Overheads", ["what", "measured"], rows)
    return []


if __name__ == "__main__":
    command.run(main)
