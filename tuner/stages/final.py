"""The final race: the leaders and the baseline on fresh seeds. The baseline stays unless it is clearly beaten."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from tuner.cases.case import Case, CaseSets
from tuner.engine.cache import Request
from tuner.findings import Finalist, Winner
from tuner.method.racing import Rules, Track, Trial, ranked
from tuner.method.statistics import log_ratios
from tuner.stages.context import LEAST_RUNS, Context
from tuner.stages.heat import Heat
from tuner.stages.tuning import Tuned

_RUNS_PER_CHECK = 4  # a finalist meets one feasible bound for this many runs in the race


class Crowned(NamedTuple):
    winner: Trial
    summary: Winner
    track: Track
    purpose: tuple[object, ...]  # of that track


async def final(context: Context, cases: CaseSets, tuned: Tuned) -> Crowned:
    settings = context.settings.final
    purpose = ("final", tuned.trials)  # a continued study gets seeds of its own
    track = await context.track(cases.dev["hard"], "hard", settings.runs if tuned.leaders else LEAST_RUNS, *purpose)
    varied = context.space.changed_names(leader.configuration for leader in tuned.leaders)
    heat = Heat(context, "final", track, full_course(context, track), len(tuned.leaders), varied)
    finishers = ranked(await heat.race(tuned.leaders))
    await _check_on_feasible_bounds(context, cases.dev["hard"], finishers)
    p_values = {t.configuration: min(1.0, track.estimate(t.ratios).p_below() * len(tuned.leaders)) for t in finishers}
    proven = [trial for trial in finishers if p_values[trial.configuration] < settings.alpha]
    winner = _simplest_of_the_best(context, track, proven) if proven else track.baseline
    p_value = p_values.get(winner.configuration, min(p_values.values(), default=None))
    others = [trial for trial in ranked(heat.trials) if trial is not winner]
    ranking = [finalist(context, track, trial) for trial in (winner, *others)]
    summary = Winner(**ranking[0], improved=bool(proven), p_value=p_value, trials=tuned.trials, ranking=ranking)
    heat.close(1, winner=summary)
    tuned.evidence.add("final", heat.trials)
    return Crowned(winner, summary, track, purpose)


def full_course(context: Context, track: Track) -> Rules:
    """Nobody is dropped early."""
    return context.rules()._replace(block=len(track.slots))


def _simplest_of_the_best(context: Context, track: Track, best_first: Sequence[Trial]) -> Trial:
    """The one with the fewest changes, among those within a standard error of the cheapest."""
    losses = [track.estimate(log_ratios(trial.work, best_first[0].work)) for trial in best_first]
    close = [trial for trial, loss in zip(best_first, losses, strict=True) if loss.mean <= loss.error]
    return min(close, key=lambda trial: len(context.space.changes(trial.configuration)))


async def _check_on_feasible_bounds(context: Context, cases: Sequence[Case], finalists: Sequence[Trial]) -> None:
    """A configuration that proves false things would look fast. The runner stops the study at such a proof."""
    known = [(case.entry.feasible / (case.infeasible + 1), case) for case in cases if case.entry.feasible]
    tightest = sorted(known, key=lambda pair: pair[0])[: 1 + context.settings.final.runs // _RUNS_PER_CHECK]
    checks = [replace(case, bound=case.entry.feasible) for _, case in tightest]
    seed, cap = context.seed("check"), context.settings.tiers.hard
    await context.runner.run([Request(trial.configuration, case, seed, cap) for trial in finalists for case in checks])


def finalist(context: Context, track: Track, trial: Trial) -> Finalist:
    cost, low, high = track.estimate(trial.ratios).ratios()
    configuration = trial.configuration
    return Finalist(
        params=configuration.params.to_dict(),
        changes=context.space.changes(configuration),
        flags=configuration.flags(),
        cost=cost,
        low=low,
        high=high,
    )
