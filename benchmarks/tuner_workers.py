"""How well the tuner uses real workers: `python -m benchmarks.tuner_workers`.

speedup  one study, a shortened `quick`, on one worker and then on two
quick    the `quick` study: its time, and the share of the workers' time inside the solver
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.command import add_parts, bare_parser, run
from benchmarks.output import print_setting, print_table, verdict
from instances import InputError, load
from instances.catalogue import builtin_suite
from instances.problems import CLASSIC_PROBLEMS
from solver.compilation import warm_up
from tuner.store import Snapshot, read_snapshot

SHORTENED = (
    "preprocessing.runs=3",
    "exploration.pairs=12",
    "exploration.triples=4",
    "selection.probes=1",
    "selection.runs=4",
    "tuning.survey=30",
    "tuning.trials=6",
    "tuning.runs=6",
    "final.runs=8",
    "ablation.runs=3",
    "cases.eval=6",
    "evaluation.seeds=1",
)
LEAST_SPEEDUP = 1.8
LEAST_BUSY = 0.85
HEADER = ("workers", "whole command, s", "first run to last, s", "in the solver, s", "runs", "share in the solver")


class Timing(NamedTuple):
    workers: int
    command: float
    working: float
    solver: float
    runs: int
    busy: float

    @classmethod
    def of(cls, study: Snapshot, seconds: float | None = None) -> "Timing":
        start = study.invocations[0]
        if not (busy := start["busy"]):
            raise InputError(f"the first start of {study.url} made no runs")
        workers, solver = start["workers"], start["solver_seconds"]
        return cls(workers, seconds or start["seconds"], solver / busy / workers, solver, start["runs"], busy)


def tune(workers: int, *keys: str) -> tuple[Timing, Snapshot]:
    warm_up(load(name) for problem in CLASSIC_PROBLEMS for name in builtin_suite(problem))
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "tuner.run", "stage=tuning", f"workers={workers}", f"out={out}", *keys]
        began = time.perf_counter()
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
        seconds = time.perf_counter() - began
        study = read_snapshot(out)
    return Timing.of(study, seconds), study


def speedup(keys: list[str]) -> list[str]:
    (one, first), (two, second) = (tune(workers, *SHORTENED, *keys) for workers in (1, 2))
    print_table("One study on one worker and on two", HEADER, [one, two])
    working = one.working / two.working
    print(
        f"\nTwo workers are {working:.2f}× as fast from the first run to the last, and {one.command / two.command:.2f}×"
    )
    print(f"with the start and the report. Target {LEAST_SPEEDUP}×: {verdict(working >= LEAST_SPEEDUP)}")
    return [
        f"{name} has another winner with two workers"
        for name, own in first.problems.items()
        if own.findings["winner"] != second.problems[name].findings["winner"]
    ]


def quick(keys: list[str], finished: Path | None) -> None:
    timing = Timing.of(read_snapshot(finished)) if finished else tune(2, *keys)[0]
    print_table("The quick study", HEADER, [timing])
    print(f"\nTarget, over {LEAST_BUSY:.0%} in the solver: {verdict(timing.busy > LEAST_BUSY)}")


def main() -> list[str]:
    parser = bare_parser(__doc__)
    add_parts(parser, ("speedup", "quick"))
    parser.add_argument("--finished", type=Path, help="read `quick` from this study's folder, and do not run it")
    parser.add_argument("--keys", nargs="+", default=[], help="more keys for each study, such as study=smoke")
    options = parser.parse_args()
    print_setting()
    faults = speedup(options.keys) if "speedup" in options.parts else []
    if "quick" in options.parts:
        quick(options.keys, options.finished)
    return faults


if __name__ == "__main__":
    run(main)
