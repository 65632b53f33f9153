"""Racing one candidate against a rival on shared cases and seeds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from statistics import fmean
from typing import NamedTuple

from tuner.cases.case import Case
from tuner.configuration import Configuration
from tuner.engine.cache import CRASHED, PROVED, Answer, Request
from tuner.engine.runner import Runner
from tuner.findings import State
from tuner.method.statistics import Estimate, independent, log_ratios

LOSER_MARGIN = 1.001  # a loser's cost is at least this times its rival's, so it is never the best trial
SECOND_CHANCE = 4  # times the cap, for the capped runs of a candidate that would otherwise win


class Slot(NamedTuple):
    case: Case
    seed: int


class Candidate(NamedTuple):
    configuration: Configuration
    origin: str


class Rules(NamedTuple):
    block: int  # runs before the first test
    cap: float  # times the rival's work
    alpha: float
    tolerance: float = 1.0  # only a candidate that is this many times slower than its rival is dropped


@dataclass(kw_only=True)
class Trial:
    """A candidate's runs on the first slots of a track."""

    configuration: Configuration
    origin: str
    state: State = "complete"
    cost: float = math.inf  # stays so if it failed
    work: list[int] = field(default_factory=list)  # by slot; the cap where there was no proof
    ratios: list[float] = field(default_factory=list)  # the logarithm of that over the baseline's
    steps: dict[int, float] = field(default_factory=dict)  # the cost after so many runs
    message: str = ""
    paid_seconds: float = 0.0
    cached_seconds: float = 0.0
    started: datetime = field(default_factory=datetime.now)

    def pay(self, answers: Sequence[Answer]) -> None:
        self.paid_seconds += sum(answer.seconds for answer in answers if answer.first_use)
        self.cached_seconds += sum(answer.seconds for answer in answers if not answer.first_use)


@dataclass(frozen=True)
class Track:
    """The slots that a stage's candidates share. The baseline has proved every one."""

    tier: str
    slots: list[Slot]
    baseline: Trial

    def estimate(self, differences: Sequence[float]) -> Estimate:
        return Estimate.of(independent(differences, [slot.case.entry.instance.name for slot in self.slots]))


@dataclass(frozen=True)
class Race:
    runner: Runner
    track: Track
    rules: Rules
    rival: Trial  # a complete one
    rank: int

    async def run(self, candidate: Candidate) -> Trial:
        trial = Trial(configuration=candidate.configuration, origin=candidate.origin)
        answers: list[Answer] = []
        total = len(self.track.slots)
        while len(answers) < total and trial.state == "complete":
            block = range(len(answers), min(total, max(self.rules.block, 2 * len(answers))))
            answers += await self._run(trial, block, self.rules.cap)
            self._score(trial, answers)
            if trial.state == "complete" and len(answers) < total and self._is_beaten(trial):
                trial.state = "raced_out"
        if trial.state == "complete" and trial.cost < self.rival.cost and (capped := _unproved(answers)):
            for index, answer in zip(
                capped, await self._run(trial, capped, self.rules.cap * SECOND_CHANCE), strict=True
            ):
                answers[index] = answer
            self._score(trial, answers)
        if trial.state != "failed" and _unproved(answers):
            trial.state = "capped"
        if trial.state != "complete":
            trial.cost = max(trial.cost, self.rival.cost * LOSER_MARGIN)
        return trial

    async def _run(self, trial: Trial, indices: Sequence[int], cap: float) -> list[Answer]:
        slots, work = self.track.slots, self.rival.work
        requests = [Request(trial.configuration, *slots[index], math.ceil(cap * work[index])) for index in indices]
        answers = await self.runner.run(requests, self.rank)
        trial.pay(answers)
        return answers

    def _score(self, trial: Trial, answers: Sequence[Answer]) -> None:
        trial.work = [answer.work for answer in answers]
        if crashes := [answer for answer in answers if answer.status == CRASHED]:
            trial.state, trial.cost, trial.message = "failed", math.inf, crashes[0].message or "the solver crashed"
            return
        trial.ratios = log_ratios(trial.work, self.track.baseline.work)
        against_rival = math.exp(fmean(log_ratios(trial.work, self.rival.work)))
        trial.cost = trial.steps[len(answers)] = self.rival.cost * against_rival

    def _is_beaten(self, trial: Trial) -> bool:
        """A capped run counts at its cap, which can only flatter the candidate."""
        loss = Estimate.of(log_ratios(trial.work, self.rival.work))
        return loss.p_above(math.log(self.rules.tolerance)) < self.rules.alpha


def _unproved(answers: Sequence[Answer]) -> list[int]:
    return [index for index, answer in enumerate(answers) if answer.status != PROVED]


def ranked(trials: Sequence[Trial]) -> list[Trial]:
    """The complete trials, cheapest first."""
    return sorted((trial for trial in trials if trial.state == "complete"), key=lambda trial: trial.cost)
