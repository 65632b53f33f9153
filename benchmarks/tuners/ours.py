"""This tuner, as `budget=` sizes it, on a clock that counts only the solver's work."""

import tempfile
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pathlib import Path

from benchmarks.simulation import SimulatedPool
from benchmarks.tuners.arena import Arena, Pick, study_keys
from instances import Instance
from tuner.driver.backend import Backend
from tuner.driver.progress import Screen
from tuner.driver.study import Driver
from tuner.execution.pool import Pool
from tuner.runs import Job, Outcome
from tuner.settings.estimate import SECONDS_PER_WORK, START_SECONDS, wall_seconds
from tuner.settings.loading import load_settings
from tuner.settings.schema import Settings
from tuner.store import read_snapshot
from tuner.targets.fds.jobs import run_job
from tuner.targets.manifest import write_manifest

# The stages after the final race only explain its winner, so they are as small as they can be, and are not counted.
_AFTERMATH = {"ablation.runs": 2, "cases.eval": 1, "evaluation.seeds": 1, "evaluation.presets": (), "longer.cases": 0}
_NO_HINTS = {"presets.runs": 0, "preprocessing.parameters": 100}  # the other tuners know nothing of the solver


@dataclass
class _CountedSolver:
    spent: int = 0

    def __call__(self, shared: Mapping[str, Instance], job: Job) -> Outcome:
        outcome: Outcome = run_job(shared, job)
        self.spent += min(int(outcome.work), job.cap)
        return outcome._replace(seconds=outcome.work * SECONDS_PER_WORK)


def staged(arena: Arena, budget: int, seed: int) -> list[Pick]:
    """One pick: it has no answer before its final race."""
    problem, solver = arena.dev[0].instance.problem, _CountedSolver()
    spent_by_stage: dict[str, int] = {}
    with tempfile.TemporaryDirectory() as folder:
        keys = study_keys(problem, arena.tier, Path(folder)) | _AFTERMATH | _NO_HINTS
        keys |= {"instances": str(write_manifest(arena.dev, Path(folder, "dev.csv"))), "cases.dev": len(arena.dev)}
        keys |= {"tiers.easy": arena.tier // 10, "tiers.medium": arena.tier // 3}  # it pays for calibrating these
        keys |= {"stage": "tuning", "seed": seed, "budget": wall_seconds(budget, 1)}

        def note(_: str, stage: str) -> None:
            spent_by_stage[stage] = solver.spent

        Driver(_backend(SimulatedPool(solver)), Screen(quiet=True), on_stage=note).run(load_settings(keys))
        winner = read_snapshot(folder).problems[problem].findings["winner"]
    return [Pick(spent_by_stage.get("ablation", spent_by_stage["evaluation"]), winner["changes"])]


def _backend(pool: SimulatedPool) -> Backend:
    """A budget allows for the workers' start, so that must pass on the clock, or it would buy more runs."""

    def start(_: Settings) -> AbstractContextManager[Pool]:
        pool.skip(START_SECONDS)
        return nullcontext(pool)

    return pool.backend()._replace(open_pool=start)
