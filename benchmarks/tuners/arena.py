"""What every tuner is given: the solver, the space around `original`, the dev cases, and a budget of solver work."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from solver import Params, solve
from solver.version import SEARCH_VERSION
from tuner.driver.backend import Backend
from tuner.driver.progress import Screen
from tuner.driver.study import Driver
from tuner.errors import ContradictionError
from tuner.execution.pool import InlinePool
from tuner.findings import Value, Values
from tuner.runs import Case
from tuner.settings.loading import Flat, load_settings
from tuner.settings.schema import TIERS
from tuner.space import Space, build_space
from tuner.targets import target_for
from tuner.targets.entry import Entry
from tuner.targets.fds.jobs import run_job
from tuner.targets.manifest import read_manifest

START = "original"
CAP = 3  # times the tier; this tuner's `racing.cap`, for those that have no cap of their own


class Pick(NamedTuple):
    """What a tuner would answer once it has spent so much work."""

    spent: int
    changes: Values


@dataclass(frozen=True)
class Arena:
    space: Space
    tier: int
    dev: Sequence[Entry]
    held_out: Sequence[Entry]

    def work(self, changes: Mapping[str, Value], case: Case, seed: int, cap: int) -> int:
        """Of one proof, or the cap."""
        instance, params = case.known.instance, Params().replace(**self.space.configure(changes).values)
        result = solve(instance, case.bound, params=params, seed=seed, work_limit=cap)
        if result.makespan is not None:
            raise ContradictionError(f"{dict(changes)} found a schedule for {instance.name}:{case.bound}, seed {seed}")
        return min(result.work, cap) if result.status == "infeasible" else cap

    def cases(self, entries: Sequence[Entry]) -> list[Case]:
        return [entry.case(self.tier) for entry in entries]


def study_keys(problem: str, tier: int, out: Path) -> Flat:
    return {"problem": problem, "baseline": START, "out": str(out)} | {f"tiers.{name}": tier for name in TIERS}


def build_arena(problem: str, suite: str, tier: int, dev: int, held_out: int, out: Path) -> Arena:
    """Calibrates with `original` too, so that not even the cases know of a later preset."""
    keys = {"stage": "calibrate", "instances": suite, "cases.dev": dev, "cases.eval": held_out, "on_change": "restart"}
    settings = load_settings(keys | study_keys(problem, tier, out))
    backend = Backend(lambda _: nullcontext(InlinePool(run_job)), SEARCH_VERSION)
    Driver(backend, Screen(quiet=True)).run(settings)
    entries = read_manifest(out / problem / "cases.csv")
    sides = ([entry for entry in entries if entry.split == split] for split in ("dev", "eval"))
    return Arena(build_space(target_for(problem), START, {}, {}), tier, *sides)
