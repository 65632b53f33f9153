"""How well the tuner uses real workers: `python -m benchmarks.tuner_workers`.

One study makes runs of the same total length, on one worker and then on two.
"""

import subprocess
import sys
import tempfile
import time
from typing import NamedTuple

from benchmarks.command import bare_parser, run
from benchmarks.output import print_setting, print_table
from instances import InputError, load
from instances.problems import CLASSIC_PROBLEMS
from instances.suites import builtin_suite
from solver.compilation import warm_up
from tuner.store.snapshot import Snapshot, read_snapshot

_USUAL = ["problem=jssp", "max_time=240s"]  # what the default study gives its job shops on two cores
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


def main() -> list[str]:
    parser = bare_parser(__doc__)
    parser.add_argument("--keys", nargs="+", default=_USUAL, help="of the study (default: %(default)s)")
    options = parser.parse_args()
    print_setting()
    one, two = (tune(workers, *options.keys)[0] for workers in (1, 2))
    print_table("One study on one worker and on two", HEADER, [one, two])
    working, whole = (
        (two.solver / b) / (one.solver / a) for a, b in ((one.working, two.working), (one.command, two.command))
    )
    print(f"\nTwo workers get {working:.2f}× as much solving done in a second from the first run to the last,")
    print(f"and {whole:.2f}× with the start and the report.")
    return []


if __name__ == "__main__":
    run(main)
