"""Tuning, on the hard tier: a survey, its answers and the best combinations so far, then the key parameters."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tuner.cases.case import CaseSets
from tuner.configuration import Configuration
from tuner.method.effects import Observations
from tuner.method.importance import importance
from tuner.method.racing import Candidate, Trial, ranked
from tuner.method.sampler import Sampler
from tuner.space import Space
from tuner.stages.context import Context
from tuner.stages.heat import Heat
from tuner.stages.selection import Selected, agreement
from tuner.stages.survey import survey

_LEAST_TRIALS = 2  # however short the budget
_LEAST_USEFUL_GAIN = 0.04


class Tuned(NamedTuple):
    trials: int
    leaders: list[Candidate]
    evidence: Observations


async def tuning(context: Context, cases: CaseSets, selected: Selected) -> Tuned:
    settings, evidence = context.settings, selected.evidence
    surveyed = await survey(context, cases.dev["hard"], evidence)
    openers = _distinct(
        context.space, [*surveyed.candidates, *(Candidate(t.configuration, "selected") for t in selected.leaders)]
    )
    sampler = Sampler(context.space, selected.key_parameters, evidence)
    for trial in selected.trials["medium"]:
        sampler.tell("selection", trial)
    track = await context.track(cases.dev["hard"], "hard", settings.tuning.runs)
    varied = context.space.changed_names(opener.configuration for opener in openers) | {*selected.key_parameters}
    heat = Heat(context, "tuning", track, context.rules(), settings.tuning.trials, varied)
    await heat.race(_candidates(context, heat, openers, sampler), settings.tuning.parallel)
    if settings.budget and not context.is_finished("tuning") and len(heat.trials) <= settings.tuning.trials // 2:
        context.say(f"{context.problem}: tuning got only {len(heat.trials) - 1} trials; a larger budget continues it")
    evidence.add("tuning", heat.trials)
    leaders = _leaders(context.space, heat.trials, evidence, sampler)[: settings.final.leaders]
    heat.close(
        len(leaders),
        surveyed.runs,
        surveyed.cpu_seconds,
        importance=importance(evidence, selected.key_parameters, context.seed("importance")),
        agreement=agreement(selected.trials | {"hard": heat.trials}),
    )
    return Tuned(len(heat.trials) - 1, leaders, evidence)


def _leaders(space: Space, trials: Sequence[Trial], evidence: Observations, sampler: Sampler) -> list[Candidate]:
    """The best trial; those that rest on more runs than any one trial has; then the other trials, best first."""
    unlike: dict[tuple[int, ...], Trial] = {}  # different settings can make the very same search
    for trial in ranked(trials[1:]):
        unlike.setdefault(tuple(trial.work), trial)
    tried = [Candidate(trial.configuration, "leader") for trial in unlike.values()]
    surveyed = [Candidate(trial.configuration, "survey") for trial in trials if trial.origin == "survey"][:1]
    if not tried:
        return surveyed
    best = tried[0].configuration
    derived = [Candidate(_pared(space, best, evidence), "pared"), Candidate(sampler.best_guess(best), "model")]
    return _distinct(space, [tried[0], *surveyed, *derived, *tried[1:]])


def _distinct(space: Space, candidates: Sequence[Candidate]) -> list[Candidate]:
    first: dict[Configuration, Candidate] = {}
    for candidate in candidates:
        if candidate.configuration != space.baseline:
            first.setdefault(candidate.configuration, candidate)
    return list(first.values())


def _pared(space: Space, configuration: Configuration, evidence: Observations) -> Configuration:
    """Without the changes that seem only to have come along for the ride."""
    changes = space.changes(configuration)
    useful = [name for name, gain in evidence.gains(changes).items() if gain.mean > _LEAST_USEFUL_GAIN]
    needed = {needed for name in useful for needed in (*space.ancestors(name), name)}
    return space.configure({name: value for name, value in changes.items() if name in needed})


def _candidates(context: Context, heat: Heat, openers: Sequence[Candidate], sampler: Sampler) -> Iterator[Candidate]:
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
        elif number <= len(openers):
            candidate = openers[number - 1]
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
