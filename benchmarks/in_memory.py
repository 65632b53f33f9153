"""Whole studies with no database, which would take most of a simulation's time."""

import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, cast

from benchmarks.simulation import SimulatedPool
from tuner.budget import Amount, Budget
from tuner.configuration import Configuration
from tuner.driver.inputs import Inputs, limits
from tuner.execution.loop import drive
from tuner.execution.runner import Runner
from tuner.findings import STAGES, Findings, Values
from tuner.recommendation import Recommendation, recommend
from tuner.settings.loading import changed
from tuner.settings.schema import Settings
from tuner.stages.context import Context
from tuner.stages.course import Course
from tuner.stages.lengths import plan_lengths
from tuner.stages.pipeline import continue_study, run_stages
from tuner.store.runs import RunRow


class MemoryStore:
    """All that the stages ask of a store."""

    def __init__(self) -> None:
        self._documents: dict[str, dict[str, Any]] = defaultdict(dict)
        self._trials = Counter[str]()

    def documents(self, scope: str) -> dict[str, Any]:
        return self._documents[scope]

    def put(self, scope: str, **bodies: Any) -> None:
        self._documents[scope] = {key: own for key, own in (self._documents[scope] | bodies).items() if own is not None}

    def trial_count(self, study: str) -> int:
        return self._trials[study]

    def add_trial(self, study: str, trial: object) -> None:
        self._trials[study] += 1

    def open_trials(self, study: str, metric: str) -> None:
        pass


class MemoryLog:
    def __init__(self) -> None:
        self._configurations: dict[str, Values] = {}

    def read(self) -> list[RunRow]:
        return []

    def write(self, rows: Sequence[RunRow], configurations: Iterable[Configuration]) -> None:
        self._configurations |= {own.key: own.active for own in configurations}

    def configurations(self) -> dict[str, Values]:
        return self._configurations


class MemoryStudy:
    def __init__(self, settings: Settings, inputs: Inputs, pool: SimulatedPool) -> None:
        self._settings, self._inputs, self._store = settings, inputs, MemoryStore()
        self.budget = Budget(limits(settings, 1), Amount(), pool.workers, pool.clock)
        self._course = Course("1:", *plan_lengths(settings, inputs.target.objective, self.budget), {})
        self._store.put(inputs.target.problem, setup=inputs.describe(settings, self._course.tiers, self._course.full))
        self._runner = Runner(pool, cast(Any, MemoryLog()), inputs.target.checker())
        self._runner.on_runs, self._runner.may_retry = self.budget.count, self.budget.has_spare_runs

    @property
    def findings(self) -> Findings:
        return cast(Findings, self._store.documents(self._inputs.target.problem))

    @property
    def advice(self) -> Recommendation:
        return recommend(self._inputs.target, self.findings)

    @property
    def search_share(self) -> float:
        """Of the runs' time, in the four stages up to tuning."""
        stages = self.findings["stages"]
        return sum(stages[name]["cpu_seconds"] for name in STAGES[:4]) / self.budget.spent.cpu_seconds

    def run(self, more: float = 0, **keys: Any) -> "MemoryStudy":
        """With `more`, the budget grows by that share and the study continues."""
        (target, space, offered), store = self._inputs, cast(Any, self._store)
        with tempfile.TemporaryDirectory() as out:
            settings = changed(self._settings, keys | {"out": out})
            context = Context(settings, target, space, store, self._runner, self.budget, self._course, _ignore)
            if more:
                self.budget.limits = Amount(*(limit * (1 + more) for limit in self.budget.limits))
                continue_study(context)
            drive(run_stages(context, offered, _ignore), self._runner.pump, self.budget.clock)
        return self


def _ignore(line: str) -> None:
    pass
