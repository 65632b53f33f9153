"""Tuning: the best combinations so far, then a search over the key parameters, on the hard tier."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tuner.cases.case import CaseSets
from tuner.configuration import Configuration
from tuner.method.effects import Evidence
from tuner.method.importance import importance
from tuner.method.racing import Candidate, Trial, ranked
from tuner.method.sampler import Sampler
from tuner.space import Space
from tuner.stages.context import Context
from tuner.stages.heat import Heat
from tuner.stages.selection import Selected, agreement

_LEAST_TRIALS = 2  # however short the budget
_LEAST_USEFUL_GAIN = 0.04


class Tuned(NamedTuple):
    trials: int
    leaders: list[Candidate]
    evidence: Evidence


async def tuning(context: Context, cases: CaseSets, selected: Selected) -> Tuned:
    settings, evidence = context.settings, selected.evidence
    sampler = Sampler(context.space, selected.key_parameters, evidence)
    for trial in selected.trials["medium"]:
        sampler.tell("selection", trial)
    track = await context.track(cases.dev["hard"], "hard", settings.tuning.runs)
    varied = context.space.changed_names(trial.configuration for trial in selected.leaders) | {*selected.key_parameters}
    heat = Heat(context, "tuning", track, context.rules(), settings.tuning.trials, varied)
    await heat.race(_candidates(context, heat, selected, sampler), settings.tuning.parallel)
    if settings.budget and not context.is_finished("tuning") and len(heat.trials) <= settings.tuning.trials // 2:
        context.say(f"{context.problem}: tuning got only {len(heat.trials) - 1} trials; a larger budget continues it")
    evidence.add("tuning", heat.trials)
    leaders = _leaders(context.space, ranked(heat.trials[1:]), evidence, sampler.best_guess())[: settings.final.leaders]
    heat.close(
        len(leaders),
        importance=importance(evidence.fit(), selected.key_parameters, context.seed("importance")),
        agreement=agreement(selected.trials | {"hard": heat.trials}),
    )
    return Tuned(len(heat.trials) - 1, leaders, evidence)


def _leaders(space: Space, best_first: Sequence[Trial], evidence: Evidence, guess: Configuration) -> list[Candidate]:
    """The best trial, that without its idle changes, the model's guess, and then the other trials."""
    unlike: dict[tuple[int, ...], Trial] = {}  # different settings can make the very same search
    for trial in best_first:
        unlike.setdefault(tuple(trial.work), trial)
    tried = [Candidate(trial.configuration, "leader") for trial in unlike.values()]
    if not tried:
        return []
    derived = [Candidate(_pared(space, tried[0].configuration, evidence), "pared"), Candidate(guess, "model")]
    leaders: dict[Configuration, Candidate] = {}
    for leader in (tried[0], *derived, *tried[1:]):
        if leader.configuration != space.baseline:
            leaders.setdefault(leader.configuration, leader)
    return list(leaders.values())


def _pared(space: Space, configuration: Configuration, evidence: Evidence) -> Configuration:
    """Without the changes that seem only to have come along for the ride."""
    changes = space.changes(configuration)
    useful = [name for name, gain in evidence.gains(changes).items() if gain > _LEAST_USEFUL_GAIN]
    needed = {needed for name in useful for needed in (*space.ancestors(name), name)}
    return space.configure({name: value for name, value in changes.items() if name in needed})


def _candidates(context: Context, heat: Heat, selected: Selected, sampler: Sampler) -> Iterator[Candidate]:
    """Stored trials come back as they were proposed, which spares the sampler's time on resuming."""
    stored = list(context.store.trials(heat.study))
    told = 0
    while (number := len(heat.entered)) < len(stored) or _wants_more(context, heat):
        for trial in heat.trials[told:]:
            sampler.tell("tuning", trial)
        told = len(heat.trials)
        candidate: Candidate | None
        if number < len(stored):
            candidate = Candidate(context.space.configure(stored[number].changes), stored[number].origin)
        elif number <= len(selected.leaders):
            candidate = Candidate(selected.leaders[number - 1].configuration, "selected")
        else:
            candidate = sampler.propose(number, context.seed("tuning"), heat.incumbent.configuration, heat.entered)
        if candidate is None or candidate.configuration.key in heat.entered:
            return
        yield candidate


def _wants_more(context: Context, heat: Heat) -> bool:
    settings, proposed = context.settings, len(heat.entered) - 1
    if context.is_finished("tuning"):
        return len(heat.entered) < context.findings["stages"]["tuning"]["candidates"]
    if settings.budget is None:
        return proposed < settings.tuning.trials
    room = context.meter.trials_that_fit(context.problem, settings.budget) - (len(heat.entered) - len(heat.trials))
    if "tuning.trials" in settings.given:
        room = min(room, settings.tuning.trials - proposed)
    heat.expected = proposed + max(int(room), 0)
    return room > 0 or proposed < min(_LEAST_TRIALS, settings.tuning.trials)
