"""The driver at a cluster's scale, with simulated runs: `python -m benchmarks.tuner_scale`.

The driver and its database are real, and their time counts. Runs take simulated time, and Ray is left out.

It shows how busy one driver keeps many workers during the `paper` study.
"""

import tempfile
import time
from pathlib import Path

from benchmarks.command import bare_parser, count, run
from benchmarks.output import print_setting, print_table
from benchmarks.simulation import SimulatedPool, SyntheticSolver, planted, write_instances
from tuner.driver.progress import Screen
from tuner.driver.study import Driver
from tuner.findings import Values
from tuner.settings.loading import load_settings, parse_arguments
from tuner.store.snapshot import read_snapshot

INSTANCES = 200
_DELAY_SECONDS = 5  # costs the workers a little, and makes the simulation several times shorter


def modest(params: Values, usual_work: float) -> float:
    """A gain of about the paper's size."""
    return planted(params, usual_work) / 4


def main() -> list[str]:
    """One problem class only."""
    parser = bare_parser(__doc__)
    parser.add_argument("--workers", type=count, default=500)
    parser.add_argument("--keys", nargs="+", default=[], help="more keys for the study, such as max_time=50d")
    options = parser.parse_args()
    print_setting()
    with tempfile.TemporaryDirectory() as folder:
        instances = write_instances(Path(folder, "instances"), INSTANCES)
        arguments = ["stage=tuning", "study=paper", f"instances={instances}", f"out={folder}", *options.keys]
        pool = SimulatedPool(SyntheticSolver(modest), options.workers, driver_counts=True, delay=_DELAY_SECONDS)
        began = time.perf_counter()
        Driver(pool.backend(), Screen(quiet=True)).run(load_settings(parse_arguments(arguments)))
        own_seconds, start = time.perf_counter() - began - pool.solving_seconds, read_snapshot(folder).invocations[-1]
    share = start["solver_seconds"] / start["seconds"] / options.workers
    header = ("workers", "runs", "simulated hours", "share in the solver", "the driver's time, s")
    print_table(
        "The paper study", header, [(options.workers, start["runs"], start["seconds"] / 3600, share, own_seconds)]
    )
    return []


if __name__ == "__main__":
    run(main)
