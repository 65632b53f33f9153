"""The four stages of the search. They differ in how long their runs are, and in what a trial may change."""

import math
from collections.abc import Callable, Collection, Iterator
from functools import partial
from itertools import chain, count, zip_longest
from statistics import fmean
from typing import Any

from optuna.samplers import BaseSampler

from tuner.budget import Job
from tuner.configuration import Configuration
from tuner.findings import Agreement, ParameterEvidence
from tuner.method import explanations, proposals
from tuner.method.model import cautious
from tuner.method.samplers import ModelSampler, optuna_sampler
from tuner.method.statistics import spearman
from tuner.runs import CRASHED, WORK_PER_SECOND, Case
from tuner.settings.schema import OWN_SAMPLER
from tuner.stages.context import Context
from tuner.stages.search import LEAST_CASES, Search
from tuner.stages.trials import Candidate, Trials

_TIERS = {"preprocessing": "easy", "exploration": "easy", "selection": "medium", "tuning": "hard"}
_CAPS = {"preprocessing": 6.0}  # generous there, to see how slow a bad value is
_CAP = 2.0
_LEAST_TRIALS, _MOST_TRIALS = 40, 400  # of a stage that holds so many runs
_TRIAL_WORK = 0.7 * WORK_PER_SECOND  # beside which storing a trial costs little
_MOVING = 0.5  # the share of the parameters that a trial may change, before the key ones are known
_LEADER_EVERY = 8
_KEY_PARAMETERS = 11  # as in the paper
_TOLD_NOISE = 0.2  # another sampler takes a value at its word, so its trials repeat until the error is this
_TRIES = 60  # with no new proposal in so many, the space is exhausted


async def preprocessing(context: Context, search: Search, until: float) -> None:
    """The configurations that are known to be good, and then one parameter at a time."""
    stage = _Stage(context, search, "preprocessing", until)
    await stage.run(chain(_known(context, search, stage), _singles(context, search, stage.trials)))
    stage.conclude(len(context.space.tuned))


async def exploration(context: Context, search: Search, until: float) -> None:
    stage = _Stage(context, search, "exploration", until)
    await stage.run(_proposals(search, stage.trials, partial(_some_parameters, search)))
    stage.conclude(len(context.space.changes(search.leader)))


async def selection(context: Context, search: Search, until: float) -> None:
    """Every parameter moves again, since short runs may have misjudged it."""
    stage = _Stage(context, search, "selection", until)
    await stage.run(_proposals(search, stage.trials, partial(_some_parameters, search)))
    evidence = _evidence(context, search)
    stage.conclude(sum(row["key"] for row in evidence), evidence=evidence)


async def tuning(context: Context, search: Search, until: float) -> None:
    """A later round names the key parameters anew, from all that is known by then."""
    evidence = context.findings["evidence"] if context.course.round == 1 else _evidence(context, search)
    key, name = [row["parameter"] for row in evidence if row["key"]], context.settings.sampler or "model"
    stage = _Stage(context, search, "tuning", until, context.settings.tuning.trials)
    if name == "model":
        await stage.run(_proposals(search, stage.trials, lambda: key))
    else:
        sampler = context.sampler if name == OWN_SAMPLER else optuna_sampler(name, context.seed(len(stage.trials)))
        assert sampler
        await stage.run(_sampled(context, search, stage.trials, sampler, key))
    model, scale = search.explaining(), context.target.objective.scale
    importance = explanations.importance(model, search.seen, key, scale, search.chance)
    stage.conclude(1, evidence=evidence, importance=importance)


class _Stage:
    def __init__(self, context: Context, search: Search, name: str, until: float, most: int | None = None) -> None:
        self._context, self._search, self._name, self._until, self._tier = context, search, name, until, _TIERS[name]
        self.trials, self._before = Trials(context, name), search.model
        self._most = math.inf if most is None else most + 1 - max(len(self.trials), 1)
        self._work, self._runs = fmean(case.usual_work for case in search.cases.dev[self._tier]), 1
        self._losses: dict[Configuration, float] = {}
        left = self._share = max(until - context.budget.used, 0)
        usual = max(min(left and left * context.budget.work / _TRIAL_WORK, _MOST_TRIALS), _LEAST_TRIALS)
        self._wanted = min(usual, 1.2 * self._most + 1)  # with room to spare, so that all that were asked for fit

    @property
    def room(self) -> float:
        """The runs that its share holds, at their mean length so far."""
        return self._context.budget.runs_within(self._share, self._work)

    async def run(self, candidates: Iterator[Candidate]) -> None:
        budget, search = self._context.budget, self._search
        if not len(self.trials):
            cases = search.deal(self._context.space.baseline, self._tier, LEAST_CASES)
            await budget.spend(
                self._until, iter([Job(partial(self._begin, cases), search.new_cases(cases), self._work)])
            )
        await budget.spend(self._until, self._jobs(candidates))

    def conclude(self, kept: int, **findings: Any) -> None:
        context, model, scale = self._context, self._search.explaining(), self._context.target.objective.scale
        context.course.is_steady = not model.is_noisy
        findings["responses"] = explanations.responses(model, self._search.seen, scale)
        if self._name != "preprocessing":
            findings["interactions"] = explanations.interactions(cautious(self._search.seen, model), scale)
        context.conclude(self._name, self._tier, kept=kept, agreement=self._agreement(), **findings)

    async def _begin(self, cases: list[Case]) -> None:
        baseline = self.trials.fixed(self._context.space.baseline, "baseline", self._context.space.tuned)
        self.trials.tell(baseline, 0.0, [answer for answer in await self._search.introduce(cases) if answer.finished])

    def _jobs(self, candidates: Iterator[Candidate]) -> Iterator[Job]:
        """With no noise, a configuration that has run is not run again."""
        search, started, idle = self._search, 0, 0
        while started < self._most and idle < _TRIES and (candidate := next(candidates, None)):
            runs = max(candidate.least_runs, round(self.room / max(self._wanted, 1)))
            is_known = not search.model.is_noisy and search.has_run(candidate.configuration, self._tier)
            cases = [] if is_known else search.deal(candidate.configuration, self._tier, runs)
            if not cases or candidate.configuration in search.crashed:
                self.trials.hint(candidate, self._losses.get(candidate.configuration))
                idle += 1
                continue
            started, idle = started + 1, 0
            yield Job(partial(self._try, candidate, cases), len(cases) + search.new_cases(cases), self._work)

    async def _try(self, candidate: Candidate, cases: list[Case]) -> None:
        search = self._search
        loss, answers = await search.run(candidate.configuration, cases, _CAPS.get(self._name, _CAP))
        for answer in (answer for answer in answers if answer.status != CRASHED):
            self._runs += 1
            self._work += (answer.work - self._work) / self._runs
        if answers:
            self._losses[candidate.configuration] = loss
            self.trials.tell(candidate, loss, answers, leader=search.model.predict(search.leader))

    def _agreement(self) -> list[Agreement]:
        """What the shorter runs predicted for this stage's trials, beside what was then measured."""
        context, tiers = self._context, list(self._search.cases.dev)
        rows = context.findings.get("agreement", [])
        easier, dev = tiers[max(tiers.index(self._tier) - 1, 0)], self._search.cases.dev
        if context.course.round > 1 or [case.key for case in dev[easier]] == [case.key for case in dev[self._tier]]:
            return rows
        sound = {own: loss for own, loss in self._losses.items() if own not in self._search.crashed}
        scale = context.target.objective.scale
        points = [(math.exp(self._before.predict(own) / scale), math.exp(loss / scale)) for own, loss in sound.items()]
        return [*rows, Agreement(easier=easier, harder=self._tier, spearman=spearman(points), points=points)]


def _known(context: Context, search: Search, stage: _Stage) -> Iterator[Candidate]:
    """The presets that may be better than the baseline. With room, their repeats show the noise."""
    space, target, model = context.space, context.target, search.model
    probed = () if len(stage.trials) > 1 else search.cases.probed
    known = {space.nearest(target.named(name)): name for name in reversed(target.presets)}
    ranked = sorted(known, key=lambda own: (known[own] != target.default, model.predict(own)))
    wanted = [own for own in ranked if own != space.baseline and own not in search.seen.owners]
    hopeful = sum(model.predict(own) < 2 * math.sqrt(model.variance(model.row(own))) for own in wanted)
    count = max(int(stage.room / 3 / LEAST_CASES), hopeful, 1)
    runs = min(max(int(stage.room / 2 / count), 1), LEAST_CASES)
    for configuration in wanted[:count]:
        yield stage.trials.fixed(configuration, known[configuration])._replace(least_runs=runs)
    yield from (stage.trials.fixed(configuration, "probe") for configuration in probed)


def _singles(context: Context, search: Search, trials: Trials) -> Iterator[Candidate]:
    """A grid over each parameter, with the values that may gain most first."""
    space, model = context.space, search.model
    lines = []
    for name, curve in model.curves.by_name.items():
        hopes = curve.basis @ model.mean[curve.columns] - 2 * model.errors(name)
        grid = curve.parameter.grid(5)
        lines.append(sorted((hope, name, at) for at, hope in enumerate(hopes.tolist()) if curve.values[at] in grid))
    points = [point for some in zip_longest(*lines) for point in sorted(filter(None, some))]
    for turn in count():
        _, name, at = points[turn % len(points)]
        leader = search.leader
        moved = space.moved(leader, name, model.curves.by_name[name].values[at])
        single = trials.fixed(moved, "grid", [*space.contexts[name], name])
        yield single._replace(least_runs=1 if len(search.seen.owners) > 1 or turn else LEAST_CASES)


def _some_parameters(search: Search) -> list[str]:
    names = list(search.seen.curves.by_name)
    count = max(round(_MOVING * len(names)), min(len(names), 6))
    return [names[index] for index in search.chance.choice(len(names), count, replace=False)]


def _proposals(search: Search, trials: Trials, choose: Callable[[], Collection[str]]) -> Iterator[Candidate]:
    """Mostly Thompson sampling. The less of the runs' scatter is noise, the more are steps from the best so far."""
    for turn in count():
        model, names, leader = search.model, choose(), search.leader
        if turn % _LEADER_EVERY == 0:
            yield trials.fixed(leader, "leader", names)
            continue
        origin, base, propose = "model", leader, proposals.drawn
        if search.chance.random() < model.misfit / (model.misfit + model.noise) / 2:
            origin, base, propose = "step", next(iter(search.standings()), leader), proposals.stepped
        sampler = ModelSampler(model.curves.space, partial(propose, model, base, names, search.chance))
        yield trials.sampled(sampler, names, base, origin)


def _sampled(
    context: Context, search: Search, trials: Trials, sampler: BaseSampler, key: Collection[str]
) -> Iterator[Candidate]:
    """The sampler first hears what the model makes of the best configurations so far."""
    leader, origin = search.leader, str(context.settings.sampler)
    for configuration, loss in list(search.standings().items())[:_LEAST_TRIALS]:
        trials.hint(trials.fixed(configuration, origin, key), loss)
    yield trials.fixed(leader, "leader", key)
    while True:
        runs = min(math.ceil(search.model.noise / _TOLD_NOISE**2), 2 * LEAST_CASES)
        yield trials.sampled(sampler, key, leader, origin)._replace(least_runs=runs)


def _evidence(context: Context, search: Search) -> list[ParameterEvidence]:
    """A parameter scores what the leader's value gains over the baseline's, and what another may still gain."""
    space, model, scale = context.space, search.refit(), context.target.objective.scale
    leader, rows = search.leader, []
    for name, hope in proposals.promise(model, leader, search.chance).items():
        without = space.configure(space.changes(leader) | {name: space.usual(name)})
        gain = max(model.predict(without) - model.predict(leader), 0)
        saved, hoped = (f"{-100 * math.expm1(-loss / scale):.2g}%" for loss in (gain, hope))
        reason = f"its best value so far saves {saved}, and another may save {hoped} more"
        rows.append(ParameterEvidence(parameter=name, key=False, score=gain / 4 + hope, reason=reason))
    rows.sort(key=lambda row: -row["score"])
    key = {own for row in rows[:_KEY_PARAMETERS] for own in (row["parameter"], *space.contexts[row["parameter"]])}
    return [row | {"key": row["parameter"] in key} for row in rows]
