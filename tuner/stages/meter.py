"""How far a running study has come, and how long the rest will take."""

import math
from collections.abc import Callable, Mapping, Sequence

from tuner.runs import WORK_PER_SECOND
from tuner.settings.estimate import END_SECONDS, SECONDS_PER_WORK, Plan, runs_after_tuning, runs_per_trial
from tuner.settings.schema import Settings
from tuner.store.runs import RunRow

_PRIOR_SECONDS = 2  # for each worker: how much the assumed pace weighs against the measured one
_COMPILING_SECONDS = 10  # a longer silence than this, beyond the length of the runs, is no guide to the pace


class Meter:
    def __init__(
        self, settings: Settings, plans: Mapping[str, Plan], workers: int, clock: Callable[[], float], spent: float
    ) -> None:
        """`spent` is the study's wall-clock time until now, earlier starts included."""
        self.workers = workers
        self.runs = 0
        self.solver_seconds = 0.0
        self.stage = dict.fromkeys(plans, "calibration")
        self._clock = clock
        self._origin = clock() - spent
        self.follow(settings, plans)
        self._last_result: float | None = None
        self._working_seconds = 0.0  # from the first result to the last
        self._paced_seconds = 0.0
        self._work = 0.0
        self.earlier = 0, 0.0  # the runs and the work of earlier starts

    def follow(self, settings: Settings, plans: Mapping[str, Plan]) -> None:
        self._settings, self._plans = settings, {problem: plan.loads for problem, plan in plans.items()}
        self._tuned = {problem: plan.parameters for problem, plan in plans.items()}
        self._done = {problem: dict.fromkeys(plan.loads, 0.0) for problem, plan in plans.items()}
        self._lengths = {(name, tier): work for name, plan in plans.items() for tier, work in plan.lengths.items()}

    @property
    def spent(self) -> float:
        return self._clock() - self._origin

    @property
    def used(self) -> tuple[int, float]:
        """The runs and the work that count against `max_runs` and `max_time`."""
        return self.earlier[0] + self.runs, self.earlier[1] + self._work

    @property
    def busy(self) -> float | None:
        return min(1.0, self.solver_seconds / self._working_seconds / self.workers) if self._working_seconds else None

    def count(self, rows: Sequence[RunRow]) -> None:
        if not rows:
            return
        now, seconds = self._clock(), sum(row.seconds for row in rows)
        gap = seconds / self.workers if self._last_result is None else now - self._last_result
        self._last_result = now
        self._working_seconds += gap
        self._paced_seconds += gap if gap < _COMPILING_SECONDS + seconds else seconds / self.workers
        self._work += sum(row.work for row in rows)
        self.runs += len(rows)
        self.solver_seconds += seconds

    def report(self, problem: str, stage: str, share: float) -> None:
        self.stage[problem] = stage
        self._done[problem][stage] = share

    def measure(self, problem: str, tier: str, work: float) -> None:
        self._lengths[problem, tier] = work

    def share_done(self, problem: str) -> float:
        whole = sum(self._work_of(problem, stage) for stage in self._plans[problem])
        return 1 - self._work_left(problem) / whole if whole else self._done[problem]["calibration"]

    def seconds_left(self) -> float:
        if self._settings.budget is not None and any(done.get("tuning", 1) < 1 for done in self._done.values()):
            return max(self._settings.budget - self.spent, self._seconds_besides_tuning())
        filling = sum(max(self._spare_runs(name), 0) * self._lengths[name, "hard"] for name in self._still_counting())
        return self._seconds(max(sum(map(self._work_left, self._plans)), filling))

    def trials_that_fit(self, problem: str) -> float:
        """How many more tuning trials the budgets leave this problem, if all that still tune share them equally."""
        settings, sharing = self._settings, sum(done.get("tuning", 1) < 1 for done in self._done.values())
        trial = self._seconds(runs_per_trial(settings) * self._lengths[problem, "hard"])
        seconds = (settings.budget or math.inf) - self.spent - self._seconds_besides_tuning() - END_SECONDS
        return min(seconds / trial, self._spare_runs(problem) / settings.tuning.runs - 1) / sharing

    @property
    def slowness(self) -> float:
        """How many times longer than assumed the workers have taken so far."""
        return self._seconds(1) * self.workers / SECONDS_PER_WORK

    def has_room_for_survey(self, runs: int, work: float) -> bool:
        """It is the one stage that can end early, so it gives way on a slow machine."""
        settings, others = self._settings, sum(self._work_left(problem, but="survey") for problem in self._plans)
        in_time = self.spent + self._seconds(others + work) + END_SECONDS < (settings.budget or math.inf)
        needed = runs + settings.tuning.trials * runs_per_trial(settings)
        return in_time and all(self._spare_runs(problem) >= needed for problem in self._plans)

    def _spare_runs(self, problem: str) -> float:
        """What `max_runs` and `max_time` leave, once the stages after tuning have theirs."""
        settings = self._settings
        runs = (settings.max_runs or math.inf) - self.used[0]
        work = (settings.max_time or math.inf) * WORK_PER_SECOND - self.used[1]
        return min(runs, work / self._lengths[problem, "hard"]) - runs_after_tuning(settings, self._tuned[problem])

    def _still_counting(self) -> list[str]:
        is_counted = self._settings.max_runs or self._settings.max_time
        return [problem for problem, done in self._done.items() if is_counted and done.get("tuning", 1) < 1]

    def _seconds_besides_tuning(self) -> float:
        return self._seconds(sum(self._work_left(problem, but="tuning") for problem in self._plans))

    def _work_left(self, problem: str, but: str = "") -> float:
        done = self._done[problem]
        return sum(self._work_of(problem, stage) * (1 - share) for stage, share in done.items() if stage != but)

    def _work_of(self, problem: str, stage: str) -> float:
        load = self._plans[problem][stage]
        return load.runs * self._lengths[problem, load.tier]

    def _seconds(self, work: float) -> float:
        prior_work = _PRIOR_SECONDS * self.workers / SECONDS_PER_WORK
        return work * (self._paced_seconds + _PRIOR_SECONDS) / (self._work + prior_work)
