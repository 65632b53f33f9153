"""Running configurations side by side on the dev cases, with fresh seeds that they share."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import count
from statistics import fmean
from typing import NamedTuple

from tuner.budget import Job
from tuner.configuration import Configuration
from tuner.method.statistics import LEAST_INSTANCES, Estimate, instance_means
from tuner.runs import CRASHED, GENEROUS_CAP, Answer, Case, CaseSeed, Request
from tuner.stages.context import Context
from tuner.stages.search import Search

_CAP = 8  # times the baseline's work
_CAPPED_FACTOR = 2  # such a run counts as so many times its cap, or settings that now and then stall would look good


class Heat(NamedTuple):
    slot: CaseSeed
    answers: dict[Configuration, Answer]
    losses: dict[Configuration, float]  # against the baseline


class Race:
    def __init__(self, context: Context, search: Search, purpose: str) -> None:
        self._context, self._search, self._purpose = context, search, (purpose, context.course.round)
        self.cases = context.shuffled(search.cases.dev["hard"], *self._purpose)
        self.work = fmean(search.usual_work(case) or case.usual_work for case in self.cases)
        self.heats: list[Heat] = []

    @property
    def is_exhaustive(self) -> bool:
        """Every case has run with the only seed that it has."""
        return self.cases[0].seeding == "fixed" and len(self.heats) == len(self.cases)

    @property
    def seeds(self) -> list[int]:
        return [heat.slot.seed for heat in self.heats]

    async def run(self, until: float, entrants: Callable[[], Sequence[Configuration]]) -> None:
        """Each heat has the baseline and those that are `entrants` as it starts. The race ends once there are none."""
        await self._context.budget.spend(until, self._jobs(entrants))

    async def add(self, configuration: Configuration, until: float) -> bool:
        """Runs it in the heats so far, if the budget holds all of them."""
        if self._context.budget.used + self._context.budget.cost(len(self.heats), self.work) > until:
            return False
        requests = [self._request(configuration, heat.slot) for heat in self.heats]
        for heat, answer in zip(self.heats, await self._context.runner.run(requests), strict=True):
            self._enter(heat, configuration, answer)
        return True

    def answers(self, configuration: Configuration) -> list[Answer]:
        return [heat.answers[configuration] for heat in self.heats if configuration in heat.answers]

    def loss(self, configuration: Configuration, against: Configuration) -> Estimate | None:
        """Over instances; or over runs where they are few, and then it speaks for those instances only."""
        shared = [heat for heat in self.heats if configuration in heat.losses and against in heat.losses]
        losses = [heat.losses[configuration] - heat.losses[against] for heat in shared]
        means = instance_means(losses, [heat.slot.case.instance.name for heat in shared])
        return Estimate.of(means if len(means) >= LEAST_INSTANCES else losses) if shared else None

    def ratios(self, loss: Estimate) -> tuple[float, float | None, float | None]:
        """As a ratio of costs, with the ends of its 95% interval."""
        scale = self._context.target.objective.scale
        return loss._replace(mean=loss.mean / scale, error=loss.error / scale).ratios()

    def runs_alike(self, one: Configuration, other: Configuration) -> bool:
        """Whether they made the very same search in every heat, whatever the clock said."""
        shared = [heat for heat in self.heats if one in heat.answers and other in heat.answers]
        pairs = [(heat.slot.case, heat.answers[one], heat.answers[other]) for heat in shared]
        return bool(pairs) and all(first.is_like(second, by_work=not case.is_noisy) for case, first, second in pairs)

    def _jobs(self, entrants: Callable[[], Sequence[Configuration]]) -> Iterator[Job]:
        """Where the clock decides, a heat runs on one worker in an order that rotates, so that drift favours nobody."""
        context = self._context
        for number in range(len(self.cases)) if self.cases[0].seeding == "fixed" else count():
            if not (running := entrants()):
                return
            lap, place = divmod(number, len(self.cases))
            slot, field = (
                CaseSeed(self.cases[place], context.seed(*self._purpose, lap)),
                [context.space.baseline, *running],
            )
            requests = [self._request(own, slot) for own in field[number % len(field) :] + field[: number % len(field)]]
            runs = sum(not context.runner.holds(request) for request in requests)
            yield Job(partial(self._heat, slot, requests), runs, self.work, slot.case.is_noisy)

    def _request(self, configuration: Configuration, slot: CaseSeed) -> Request:
        known, typical = self._search.usual_work(slot.case), self._search.cases.typical_work(slot.case)
        work = _CAP * max(known, typical) if known else GENEROUS_CAP * typical
        cap = self._context.target.objective.cap(slot.case, work)
        return Request(configuration, *slot, cap, self._context.course.series)

    async def _heat(self, slot: CaseSeed, requests: Sequence[Request]) -> None:
        runner, baseline = self._context.runner, self._context.space.baseline
        answers = await (runner.run_together if slot.case.is_noisy else runner.run)(requests)
        found = {request.configuration: answer for request, answer in zip(requests, answers, strict=True)}
        if found[baseline].status != CRASHED:
            self.heats.append(heat := Heat(slot, {}, {}))
            for configuration in sorted(found, key=lambda own: own != baseline):
                self._enter(heat, configuration, found[configuration])

    def _enter(self, heat: Heat, configuration: Configuration, answer: Answer) -> None:
        heat.answers[configuration] = answer
        self._search.observe(configuration, heat.slot.case, answer)
        if answer.status != CRASHED:
            costs = (self._cost(heat.slot.case, own) for own in (answer, heat.answers[self._context.space.baseline]))
            heat.losses[configuration] = self._context.target.objective.loss(*costs)

    def _cost(self, case: Case, answer: Answer) -> float:
        return self._context.target.objective.cost(case, answer) * (1 if answer.finished else _CAPPED_FACTOR)
