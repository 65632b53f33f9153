"""The driver at a cluster's scale, with simulated runs: `python -m benchmarks.tuner_scale`.

The driver and its database are real, and their time counts. Runs take simulated time, and Ray is left out.

busy    how busy one driver keeps many workers during the `paper` study
resume  how long a store of a million runs takes to resume
"""

import tempfile
import time
from pathlib import Path

from benchmarks.command import add_parts, bare_parser, count, run
from benchmarks.output import print_setting, print_table, verdict
from benchmarks.simulation import SimulatedPool, SyntheticSolver, planted, write_instances
from tuner.driver.progress import Screen
from tuner.driver.study import Driver
from tuner.findings import Invocation, Values
from tuner.settings.loading import load_settings, parse_arguments
from tuner.store import read_snapshot

INSTANCES = 200
LEAST_BUSY = 0.85
_DELAY_SECONDS = 5  # costs the workers a little, and makes the simulation several times shorter
_CANDIDATES = 1900  # about as many as `paper` has on its easy tier


def modest(params: Values, usual_work: float) -> float:
    """A gain of about the paper's size."""
    return planted(params, usual_work) / 4


def simulate(folder: Path, workers: int, *keys: str) -> tuple[Invocation, float]:
    """And the real seconds that it took."""
    arguments = ["stage=tuning", "study=paper", f"instances={folder / 'instances'}", f"out={folder / 'out'}", *keys]
    pool = SimulatedPool(SyntheticSolver(modest), workers, driver_counts=True, delay=_DELAY_SECONDS)
    began = time.perf_counter()
    Driver(pool.backend(), Screen(quiet=True)).run(load_settings(parse_arguments(arguments)))
    seconds = time.perf_counter() - began - pool.solving_seconds
    return read_snapshot(folder / "out").invocations[-1], seconds


def busy(folder: Path, workers: int, keys: list[str]) -> None:
    """One problem class only, so no other can fill the pauses between its stages."""
    write_instances(folder / "instances", INSTANCES)
    start, driver_seconds = simulate(folder, workers, *keys)
    share = start["solver_seconds"] / start["seconds"] / workers
    header = ("workers", "runs", "simulated hours", "share in the solver", "the driver's time, s")
    row = (workers, start["runs"], start["seconds"] / 3600, share, driver_seconds)
    print_table("The paper study of one problem class", header, [row])
    print(f"\nTarget, {LEAST_BUSY:.0%} of the time of {workers} workers: {verdict(share >= LEAST_BUSY)}")


def resume(folder: Path, runs: int) -> list[str]:
    """Every stored run is one that the study needs again, which is the worst case."""
    write_instances(folder / "instances", INSTANCES)
    each = max(2, runs // _CANDIDATES)
    keys = (f"preprocessing.runs={each}", f"exploration.runs={each}", "racing.alpha=0", "tuning.trials=300")
    first, _ = simulate(folder, 500, *keys)
    second, seconds = simulate(folder, 500, *keys)
    megabytes = (folder / "out" / "study.db").stat().st_size / 2**20
    print_table("Resuming", ("stored runs", "database, MB", "resumed in, s"), [(first["runs"], megabytes, seconds)])
    return [f"resuming repeated {second['runs']} runs"] if second["runs"] else []


def main() -> list[str]:
    parser = bare_parser(__doc__)
    add_parts(parser, ("busy", "resume"))
    parser.add_argument("--workers", type=count, default=500, help="for busy")
    parser.add_argument("--keys", nargs="+", default=[], help="more keys for busy, such as tuning.trials=100")
    parser.add_argument("--runs", type=count, default=10**6, help="for resume, about")
    options = parser.parse_args()
    print_setting()
    with tempfile.TemporaryDirectory() as folder:
        if "busy" in options.parts:
            busy(Path(folder, "busy"), options.workers, options.keys)
        return resume(Path(folder, "resume"), options.runs) if "resume" in options.parts else []


if __name__ == "__main__":
    run(main)
