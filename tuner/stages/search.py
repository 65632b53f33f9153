"""The runs of the search, and the model that is fitted to them."""

import asyncio
import math
from bisect import insort
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import count
from statistics import fmean
from typing import NamedTuple

import numpy as np

from tuner.configuration import Configuration
from tuner.errors import StudyError
from tuner.method.curves import Curves
from tuner.method.model import CRASH, Model, Observations, fit
from tuner.method.proposals import optimum
from tuner.runs import CRASHED, GENEROUS_CAP, Answer, Case, CaseKey, Request
from tuner.stages.context import Context
from tuner.targets.target import CaseSets

CAUTION = 0.5  # standard errors
LEAST_CASES = 4
_RUNS_PER_CASE = 6  # before another is brought in, since the first run on a case shows only how hard that is
_GROWTH = 1.08  # of the runs, between two fits
_ROUNDS, _THOROUGH_ROUNDS = 2, 6
_CEILING = 3.0  # a larger loss counts as a floor there, so that one ruinous run does not pass for noise
_CRASH_LOSS = 1.0


class _Reference(NamedTuple):
    """The baseline's first run on a case."""

    number: int
    work: int
    cost: float


class Search:
    def __init__(self, context: Context, cases: CaseSets) -> None:
        self._context, self.cases = context, cases
        self.seen = Observations(Curves(context.space, context.target.effects))
        self.crashed: set[Configuration] = set()
        self._full = float(np.quantile([case.usual_work for case in cases.eval], 0.75))
        # Within a tier, a longer case is only another instance, and that must not pass for the effect of length.
        usual = {tier: fmean(case.usual_work for case in own) for tier, own in cases.dev.items() if own}
        self._lengths = {case.key: usual[tier] for tier, own in cases.dev.items() for case in own}
        self._orders = {tier: context.shuffled(own, "search") for tier, own in cases.dev.items()}
        self._references: dict[CaseKey, _Reference] = {}
        self._first_runs: dict[CaseKey, asyncio.Future[Answer]] = {}
        self._finished = defaultdict[CaseKey, list[int]](list)  # their work, in order
        self._failing: set[CaseKey] = set()
        self._visits, self._visited = Counter[CaseKey](), defaultdict[Configuration, set[CaseKey]](set)
        self._dealt = {tier: Counter[CaseKey]() for tier in cases.dev}
        self._model, self._fitted = Model.before_any_run(self.seen.curves), 0
        self._leader: Configuration | None = None
        self._load()
        for order in self._orders.values():  # calibration may have run the baseline on some
            order.sort(key=lambda case: case.key not in self._references)
        self._serial = count(context.runner.stored_runs)
        self.chance = np.random.default_rng(context.seed("search", len(self.seen)))

    @property
    def model(self) -> Model:
        if len(self.seen) > _GROWTH * self._fitted:
            self.refit(_ROUNDS if self._fitted else _THOROUGH_ROUNDS)
        return self._model

    @property
    def leader(self) -> Configuration:
        """The model's best configuration, which need not have run."""
        model = self.model
        self._leader = self._leader or optimum(model, CAUTION)
        return self._leader

    def refit(self, rounds: int = _THOROUGH_ROUNDS) -> Model:
        self._model, self._fitted, self._leader = fit(self.seen, self._model, rounds), len(self.seen), None
        return self._model

    def explaining(self) -> Model:
        model = self.refit()
        return fit(self.seen, model, _THOROUGH_ROUNDS, crashes=False) if self.crashed else model

    def standings(self) -> dict[Configuration, float]:
        """The loss of each configuration that has run soundly, best first. With no noise it is the measured one."""
        model, runs, owners = self.model, self.seen.columns(), self.seen.owners
        losses = model.levels
        if not model.is_noisy and not model.has_slopes:
            losses = np.bincount(runs.owner, runs.loss) / np.bincount(runs.owner)
        ranked = sorted(zip(owners, losses.tolist(), strict=False), key=lambda pair: pair[1])
        return {own: loss for own, loss in ranked if own not in self.crashed}

    def has_run(self, configuration: Configuration, tier: str) -> bool:
        return not self._visited[configuration].isdisjoint(case.key for case in self._orders[tier])

    def deal(self, configuration: Configuration, tier: str, runs: int) -> list[Case]:
        """The least used of the cases that are in play. With one seed for each, none is dealt to anybody twice.

        A long run tells no more than a short one, so a case is used less by the root of its length. Only the use in
        this tier counts, or a tier that shares its easy cases with an earlier one would run nothing but its longest.
        """
        order = [case for case in self._orders[tier] if case.key not in self._failing]
        if not order:
            raise StudyError(f"{self._context.problem}: the baseline finishes none of the {tier} cases")
        playing = order[: max(LEAST_CASES, sum(self._visits[case.key] for case in order) // _RUNS_PER_CASE)]
        if order[0].seeding == "fixed":
            playing = [case for case in playing if case.key not in self._visited[configuration]]
            runs = min(runs, len(playing))
        dealt, uses = list[Case](), self._dealt[tier]
        while len(dealt) < runs:
            free = [case for case in playing if case.seeding != "fixed" or case not in dealt]
            dealt.append(min(free, key=lambda case: uses[case.key] ** 2 * max(case.usual_work, 1)))
            uses[dealt[-1].key] += 1
            self._visits[dealt[-1].key] += 1
        self._visited[configuration].update(case.key for case in dealt)
        return dealt

    def new_cases(self, cases: Sequence[Case]) -> int:
        return len({case.key for case in cases} - self._first_runs.keys() - self._references.keys())

    def usual_work(self, case: Case) -> int | None:
        """That the baseline took on it, if it has run there."""
        return self._references[case.key].work if case.key in self._references else None

    async def introduce(self, cases: Sequence[Case]) -> list[Answer]:
        """The baseline runs first on each case, and all other runs there are measured against that one."""
        new = {case.key: case for case in cases if case.key not in self._references}
        for key in [key for key in new if key not in self._first_runs]:
            self._first_runs[key] = asyncio.ensure_future(self._first_run(new[key]))
        return [await self._first_runs[key] for key in new]

    async def run(self, configuration: Configuration, cases: Sequence[Case], cap: float) -> tuple[float, list[Answer]]:
        """Its mean loss against the baseline. A run stops at `cap` times a good one, or later if noise is large."""
        await self.introduce(cases)
        cases = [case for case in cases if case.key in self._references]
        objective, allowed = self._context.target.objective, cap * math.exp(math.sqrt(self.model.noise))
        offsets, lead = [self._offset(case) for case in cases], min(self.model.predict(self.leader), 0)
        requests = [
            self._request(configuration, case, objective.cap(case, allowed * self._good_work(case, lead + offset)))
            for case, offset in zip(cases, offsets, strict=True)
        ]
        answers = await self._context.runner.run(requests)
        losses = [self.observe(configuration, case, answer) for case, answer in zip(cases, answers, strict=True)]
        return (fmean(losses) - fmean(offsets) if cases else 0.0), answers

    def observe(self, configuration: Configuration, case: Case, answer: Answer) -> float:
        """Returns the run's loss against the reference. A run that the cache answered has been seen already."""
        objective = self._context.target.objective
        if case.key not in self._references:
            if configuration != self._context.space.baseline or not answer.finished:
                return 0.0
            self._references[case.key] = _Reference(len(self._references), answer.work, objective.cost(case, answer))
        index, work, cost = self._references[case.key]
        loss = objective.loss(objective.cost(case, answer, cost), cost)
        if answer.status == CRASHED:
            self.crashed.add(configuration)
        if answer.first_use:
            is_own = objective.has_own_length and objective.is_speed
            length = math.log10(max(work if is_own else self._lengths[case.key], 1) / self._full)
            floor = CRASH if answer.status == CRASHED else int(not answer.finished or loss > _CEILING)
            self.seen.add(configuration, index, length, _CRASH_LOSS if floor == CRASH else min(loss, _CEILING), floor)
            if answer.finished:
                insort(self._finished[case.key], answer.work)
        return loss

    def _good_work(self, case: Case, predicted: float) -> float:
        """What the model expects of the leader there, but no less than a quarter of the finished runs have reached.

        A capped run cannot contradict a prediction above its cap, so caps that followed the model would only fall.
        """
        work, finished = self._references[case.key].work, self._finished[case.key]
        return max(work * math.exp(predicted), finished[len(finished) // 4] if finished else work)

    def _offset(self, case: Case) -> float:
        """The baseline's usual loss against its own first run there, which was partly luck."""
        model, index = self._model, self._references[case.key].number
        return float(model.offsets[index] + model.misfits[0]) if model.is_noisy and index < len(model.offsets) else 0.0

    def _request(self, configuration: Configuration, case: Case, cap: int) -> Request:
        context = self._context
        return Request(configuration, case, context.seed("search", next(self._serial)), cap, context.course.series)

    async def _first_run(self, case: Case) -> Answer:
        context = self._context
        cap = context.target.objective.cap(case, GENEROUS_CAP * self.cases.typical_work(case))
        [answer] = await context.runner.run([self._request(context.space.baseline, case, cap)])
        self.observe(context.space.baseline, case, answer)
        if not answer.finished:
            self._failing.add(case.key)
            cause = (answer.message or "it needs far more work than before").partition("\n")[0]
            context.say(f"{context.problem}: the baseline fails on {case.instance.name} ({cause}), so that is left out")
        return answer

    def _load(self) -> None:
        """The baseline's runs come first, since the others are measured against them."""
        context, space = self._context, self._context.space
        cases = {case.key: case for own in self.cases.dev.values() for case in own}
        stored = context.runner.stored(cases.values(), context.course.series)
        inside = {key: space.nearest(values) for key, values in {key: values for key, values, *_ in stored}.items()}
        for key, _, case, answer in sorted(stored, key=lambda run: run[0] != space.baseline.key):
            if inside[key].key == key:
                self.observe(inside[key], case, answer)
                self._visits[case.key] += 1
                self._visited[inside[key]].add(case.key)
