"""The final race: the model's best configurations and the best that have run meet on fresh seeds."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from tuner.configuration import Configuration
from tuner.findings import Finalist, Winner
from tuner.method.proposals import optimum, simplified
from tuner.runs import Request
from tuner.stages.context import Context
from tuner.stages.race import Race
from tuner.stages.search import Search
from tuner.stages.trials import Trials

_MOST_FINALISTS = 6
_HEATS_EACH, _LEAST_HEATS = 8, 4  # that a finalist should get, and that it gets before it can be dropped
_BEHIND = 2.5  # standard errors, at which a finalist is dropped
_LEVEL = 0.02  # two losses that are this close count as level
_CAUTIONS = (1.5, 0.0)
_HEATS_PER_AUDIT = 8


class Standings:
    """Each finalist's loss, as the race shows it and as far as that is noise, as the model predicted it."""

    def __init__(self, race: Race, search: Search, finalists: Sequence[Configuration]) -> None:
        model, tried = search.model, search.standings()
        self._race, self._search, self._baseline = race, search, model.curves.space.baseline
        self.running = list(finalists)
        self._predicted = {own: tried.get(own, model.predict(own)) for own in (self._baseline, *finalists)}
        rows = np.array([model.row(own) for own in self._predicted])
        # The finalists were picked for looking good, so the model is trusted less than it asks.
        self._doubt = 2 * (model.misfit + float(np.mean([model.variance(row) for row in rows - rows.mean(axis=0)])))
        self._noise = model.noise * model.is_noisy

    def scores(self) -> tuple[dict[Configuration, float], float]:
        """Against the baseline; and the standard error of a difference between two of them."""
        self.running = [own for own in self.running if own not in self._search.crashed]
        field = [self._baseline, *self.running]
        predicted = np.array([self._predicted[own] for own in field])
        heats = [heat for heat in self._race.heats if all(own in heat.losses for own in field)]
        if not heats or not self.running:
            return dict(zip(field, predicted.tolist(), strict=True)), math.sqrt(2 * self._doubt) if self._noise else 0.0
        losses = np.array([[heat.losses[own] for own in field] for heat in heats])
        left = losses - losses.mean(axis=0) - losses.mean(axis=1, keepdims=True) + losses.mean()
        free = (len(heats) - 1) * (len(field) - 1)
        noise = 0.0 if self._race.is_exhaustive else ((left**2).sum() + 2 * self._noise) / (free + 2) / len(heats)
        trust = self._doubt / (self._doubt + noise)
        scores = trust * losses.mean(axis=0) + (1 - trust) * predicted
        return dict(zip(field, scores.tolist(), strict=True)), math.sqrt(2 * trust * noise)

    def entrants(self) -> list[Configuration]:
        """Those that may still win. There are none once that is settled."""
        (scores, error), heats = self.scores(), len(self._race.heats)
        if heats < (_LEAST_HEATS if self._noise else 2) or not self.running:
            return self.running
        best = self.best()
        rivals = [own for own in self.running if scores[own] - scores[best] < _BEHIND * error]
        self.running = [best, *(own for own in rivals if own != best and not self._race.runs_alike(own, best))]
        is_clear = abs(scores[best]) >= _BEHIND * error and (heats >= _HEATS_EACH or error < 1e-9)
        return [] if is_clear and len(self.running) == 1 else self.running

    def best(self) -> Configuration:
        scores = self.scores()[0]
        return simplest({own: scores[own] for own in self.running}, self._baseline, is_noisy=bool(self._noise))


def simplest(losses: Mapping[Configuration, float], baseline: Configuration, *, is_noisy: bool) -> Configuration:
    """Of those that are level with the best. A price on each change would instead give away many small gains."""
    most = min(losses.values()) + (_LEVEL if is_noisy else 1e-12)
    level = [own for own, loss in losses.items() if loss <= most]
    return min(level, key=lambda own: (len(own.changes_from(baseline)), losses[own]))


async def final(context: Context, search: Search, until: float) -> Race:
    space, trials, race = context.space, Trials(context, "final"), Race(context, search, "final")
    room = context.budget.runs_within(max(until - context.budget.used, 0), race.work)
    each = _HEATS_EACH if search.refit().is_noisy else _LEAST_HEATS
    finalists = dict(list(_finalists(context, search).items())[: min(max(int(room / each) - 1, 1), _MOST_FINALISTS)])
    shown = {name for own in finalists for name in space.changes(own)}
    candidates = [trials.fixed(own, origin, shown) for own, origin in {space.baseline: "baseline", **finalists}.items()]
    standings = Standings(race, search, list(finalists))
    await _audit(context, race, list(finalists), 1 + int(room / (len(finalists) + 1) / _HEATS_PER_AUDIT))
    await race.run(until, standings.entrants)

    scores, error = standings.scores()
    doubt = error if len(race.heats) < _LEAST_HEATS else 0  # so short a race leaves the decision to the evaluation
    winner = standings.best() if standings.running and scores[standings.best()] < doubt - 1e-9 else space.baseline
    losses = {own.configuration: race.loss(own.configuration, space.baseline) for own in candidates}
    for own in (own for own in candidates if race.answers(own.configuration)):
        loss, answers = losses[own.configuration], race.answers(own.configuration)
        trials.tell(own, loss and loss.mean, answers, is_dropped=len(answers) < len(race.heats))
    rows = {own: finalist(context, race, own, scores.get(own, 0.0)) for own in losses if own not in search.crashed}
    ranking = [rows[own] for own in sorted(rows, key=lambda own: (own != winner, rows[own]["cost"]))]
    tested = losses[winner] if winner != space.baseline else None
    summary = Winner(
        **ranking[0],
        improved=winner != space.baseline,
        p_value=tested and min(1.0, tested.p_below() * len(finalists)),
        trials=max(context.store.trial_count(f"{context.problem}-tuning") - 1, 0),
        ranking=ranking,
    )
    skipped = sum(
        answer.seconds * (len(race.heats) / len(race.answers(own)) - 1)
        for own in losses
        for answer in race.answers(own)
    )
    presets = [name for own, name in finalists.items() if name in context.target.presets and scores.get(own, 0) < 0]
    context.conclude("final", "hard", kept=1, seeds=race.seeds, skipped=skipped, winner=summary, presets=presets)
    return race


def finalist(context: Context, race: Race, configuration: Configuration, predicted: float) -> Finalist:
    """`predicted` stands in where the budget left the race no heat."""
    loss = race.loss(configuration, context.space.baseline)
    cost, low, high = race.ratios(loss) if loss else (math.exp(predicted / context.target.objective.scale), None, None)
    changes, flags = context.space.changes(configuration), context.target.flags(configuration)
    return Finalist(params=configuration.values, changes=changes, flags=flags, cost=cost, low=low, high=high)


def _finalists(context: Context, search: Search) -> dict[Configuration, str]:
    """With their origins, the most wanted first. With no noise that is the best run."""
    space, target, model = context.space, context.target, search.model
    losses = search.standings()
    tried = [own for own in losses if own != space.baseline][:_MOST_FINALISTS]
    presets = {space.nearest(target.named(name)): name for name in reversed(target.presets)}
    others = {own: losses.get(own, model.predict(own)) for own in presets if own != space.baseline}
    earlier = context.findings.get("earlier")
    found = [
        *([] if model.is_noisy else [(own, "best run") for own in tried[:1]]),
        (search.leader, "leader"),
        *([(space.configure(earlier["winner"]["changes"]), "earlier winner")] if earlier else []),
        *((simplified(model, own), "best run, simplified") for own in tried[:1]),
        *((own, "preset") for own in sorted(others, key=others.__getitem__)[:1]),
        *((optimum(model, caution), "model") for caution in _CAUTIONS),
        *((own, "best run") for own in tried),
    ]
    named: dict[Configuration, str] = {}
    for own, origin in found:
        if own != space.baseline and own not in search.crashed:
            named.setdefault(own, presets.get(own, origin))
    return named


async def _audit(context: Context, race: Race, finalists: Sequence[Configuration], count: int) -> None:
    """The runner stops the study at an answer that cannot be true."""
    checks, seed = context.target.audits(race.cases)[:count], context.seed("check")
    requests = [Request(own, case, seed, round(race.work)) for own in finalists for case in checks]
    if context.budget.has_spare_runs(len(requests)):
        await context.runner.run(requests)
