"""How quick the report stays in a large study: `python -m benchmarks.report_speed`. It needs Chromium on PATH.

It runs a quick study of both problems on the synthetic solver, and then repeats its tuning trials.
"""

import argparse
import io
import itertools
import random
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import replace
from pathlib import Path

from benchmarks.browser import find_chromium, new_tab, open_browser
from benchmarks.simulation import SimulatedPool, SyntheticSolver, write_instances
from instances.problems import CLASSIC_PROBLEMS
from tuner import open_study, run
from tuner.store import storage_url
from tuner.store.store import open_store
from tuner.store.trials import TrialEntry


def make_study(folder: Path, trials: int) -> None:
    for problem in CLASSIC_PROBLEMS:
        write_instances(folder / "instances", 40, problem)
    arguments = ["stage=tuning", f"instances={folder / 'instances'}", f"out={folder}"]
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()) as log:
        status = run.main(arguments, SimulatedPool(SyntheticSolver(), 2).backend())
    if status:
        sys.exit(log.getvalue())
    draw = random.Random(0)
    with open_store(storage_url(folder), folder) as store:
        for study in (f"{problem}-tuning" for problem in CLASSIC_PROBLEMS):
            store.open_trials(study, "cost")
            models = list(store.trials(study))[1:]
            for number, model in zip(range(len(models) + 1, trials // len(CLASSIC_PROBLEMS)), itertools.cycle(models)):
                record = replace(model, number=number, state="complete", cost=draw.lognormvariate(0, 0.2))
                store.put_trial(study, TrialEntry(record, {}))


@contextmanager
def timed(what: str) -> Iterator[None]:
    began = time.perf_counter()
    yield
    print(f"{what:<36}{time.perf_counter() - began:6.2f} s")


def measure(folder: Path) -> None:
    with timed("open the study"):
        study = open_study(folder)
    with timed("write the report and the tables"):
        report = study.write_report(folder)
    with open_browser() as browser:
        page = new_tab(browser).page
        with timed("show the first screen"):
            page.goto(report.as_uri(), wait_until="commit")
            page.wait_for_selector(".terms")
        with timed("then draw every figure"):
            page.wait_for_selector("body[data-drawn]")
    print(f"{len(study.tables['trials']):,} trials, in a page of {report.stat().st_size / 1e6:.1f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=10_000, help="in the tuning stages (default: %(default)s)")
    options = parser.parse_args()
    if find_chromium() is None:
        parser.error("this needs Chromium on PATH")
    with tempfile.TemporaryDirectory() as folder:
        make_study(Path(folder), options.trials)
        measure(Path(folder))


if __name__ == "__main__":
    main()
