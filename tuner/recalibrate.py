"""Recalibrate the manifests in instances/dev and instances/eval: `python -m tuner.recalibrate`.

Its runs are kept in a store, so the same command resumes. The paper's suite needs `stage=fetch` first.
"""

import argparse
import asyncio
import sys
from collections.abc import Sequence

from instances import load
from instances.problems import CLASSIC_PROBLEMS
from instances.published import identify
from instances.suites import builtin_suite, paper_split
from tuner.driver.backend import ray_backend
from tuner.execution.loop import drive
from tuner.execution.runner import Runner
from tuner.exit_status import exit_status
from tuner.settings.loading import RUNS_FOLDER, load_settings
from tuner.store.location import storage_url
from tuner.store.store import open_store
from tuner.targets.entry import Entry
from tuner.targets.fds.target import CALIBRATED_WITH
from tuner.targets.kinds import target_for
from tuner.targets.manifest import SPLITS, write_manifest
from tuner.targets.scheduling.calibration import calibrate
from tuner.targets.sources import SUITES, shipped_manifest
from tuner.targets.split import deal
from tuner.targets.target import RUNGS

_EVAL_SHARE = 0.45
_FOLDER = RUNS_FOLDER / "manifests"


def suite_entries(suite: str, problem: str) -> list[Entry]:
    splits: dict[str, str | None] = dict.fromkeys(builtin_suite(problem))
    if suite == "paper":
        splits = {name: split for split, names in zip(SPLITS, paper_split(problem), strict=True) for name in names}
    entries = []
    for name, split in splits.items():
        published = identify(instance := load(name))
        feasible = published.frozen_upper if published else None
        entries.append(Entry(instance=instance, source=name, split=split, feasible=feasible))
    return entries


async def recalibrate(runner: Runner, suite: str, problem: str, entries: Sequence[Entry], tiers: Sequence[int]) -> None:
    """The paper's suite keeps its sizes and its split. The builtin one is split after the unusable are dropped."""
    configuration = target_for(problem).configuration(CALIBRATED_WITH)
    entries = await asyncio.gather(*(calibrate(runner, configuration, entry, tiers) for entry in entries))
    unusable = [entry.source for entry in entries if not entry.proof(tiers[-1]).fills(tiers[-1])]
    if suite == "builtin":
        entries = deal([entry for entry in entries if entry.source not in unusable], _EVAL_SHARE)
    for split in SPLITS:
        own = sorted((entry for entry in entries if entry.split == split), key=lambda entry: entry.source)
        path = write_manifest(own, shipped_manifest(suite, problem, split), omit=("position", "split"))
        print(f"{path}: {len(own)} instances", flush=True)
    print(f"{suite} {problem}: no usable bound at {tiers[-1]:.0e} work for {len(unusable)}: {' '.join(unusable)}")


def _run(suites: Sequence[str], top: float) -> None:
    tiers = [rung for rung in RUNGS[1:] if rung <= max(top, RUNGS[1])]
    work = [(suite, problem, suite_entries(suite, problem)) for suite in suites for problem in CLASSIC_PROBLEMS]
    backend = ray_backend(target := target_for(CLASSIC_PROBLEMS[0]))
    _FOLDER.mkdir(parents=True, exist_ok=True)

    async def everything(runner: Runner) -> None:
        await asyncio.gather(*(recalibrate(runner, *item, tiers) for item in work))

    settings = load_settings({"stage": "calibrate"})
    with open_store(storage_url(_FOLDER / "runs.db"), _FOLDER) as store, backend.open_pool(settings) as pool:
        store.upgrade()
        runner = Runner(pool, store.run_log(backend.solver_version), target.checker())
        print(
            f"Calibrating {sum(len(item[2]) for item in work)} instances; {runner.stored_runs:,} runs are stored",
            flush=True,
        )
        drive(everything(runner), runner.pump)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--suite", choices=SUITES, help="default: both")
    parser.add_argument("--top", type=float, default=3e8, help="work of the hardest bound (default: %(default).0e)")
    options = parser.parse_args()
    return exit_status(lambda: _run([options.suite] if options.suite else SUITES, options.top))


if __name__ == "__main__":
    sys.exit(main())
