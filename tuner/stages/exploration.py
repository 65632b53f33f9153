"""Exploration: singles, pairs and triples of the promising values, on the easy tier."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, product
from operator import le
from statistics import fmean
from typing import NamedTuple

from tuner.configuration import Configuration
from tuner.findings import Interaction, Values
from tuner.method.racing import Candidate, RunSet, Trial, ranked
from tuner.space import Space
from tuner.stages.context import Context
from tuner.stages.preprocessing import Grid
from tuner.stages.recorder import StageRecorder
from tuner.targets import CaseSets

Parts = tuple[Trial, Trial]


class Explored(NamedTuple):
    trials: list[Trial]
    kept: list[Trial]  # best first, none dominated


async def exploration(context: Context, cases: CaseSets, grid: Grid) -> Explored:
    space, settings, sizes = context.space, context.settings, context.settings.exploration
    # Fresh runs: the luck that made a value look promising would come back as a clash in each of its pairs.
    run_set = await context.run_set(cases.dev["easy"], "easy", sizes.runs, "exploration")
    expected = len(grid.promising) + sizes.pairs + sizes.triples
    varied = space.changed_names(trial.configuration for trial in grid.promising)
    recorder = StageRecorder(context, "exploration", run_set, context.rules(settings.racing.ruinous), expected, varied)
    singles = await recorder.race(Candidate(trial.configuration, "single") for trial in grid.promising)
    parts = _best_unions(space, combinations(grid.promising, 2), sizes.pairs, recorder)
    pairs = await recorder.race(Candidate(union, "pair") for union in parts)
    extensions = product(ranked(pairs)[: sizes.triples], ranked(singles))
    await recorder.race(
        Candidate(union, "triple") for union in _best_unions(space, extensions, sizes.triples, recorder)
    )
    sound = [trial for trial in ranked(recorder.trials[1:]) if trial.cost < settings.racing.ruinous]
    kept = undominated(space, sound, settings.selection.keep)
    recorder.close(len(kept), interactions=_interactions(space, run_set, recorder.trials, parts))
    return Explored(recorder.trials, kept)


def undominated(space: Space, best_first: Sequence[Trial], count: int) -> list[Trial]:
    """A trial is dominated by a cheaper one that makes only some of its changes, or that is no worse on any run."""
    kept: list[tuple[Trial, Values]] = []
    for trial in best_first:
        if len(kept) == count:
            break
        changes = space.changes(trial.configuration)
        if not any(
            fewer.items() <= changes.items() or all(map(le, better.costs, trial.costs)) for better, fewer in kept
        ):
            kept.append((trial, changes))
    return [trial for trial, _ in kept]


def _best_unions(
    space: Space, options: Iterable[Parts], count: int, recorder: StageRecorder
) -> dict[Configuration, Parts]:
    unions: dict[Configuration, Parts] = {}
    for first, second in sorted(options, key=lambda parts: parts[0].cost * parts[1].cost):
        if len(unions) == count:
            break
        union = space.combine([first.configuration, second.configuration])
        if union is not None and union.key not in recorder.entered:
            unions.setdefault(union, (first, second))
    return unions


def _interactions(
    space: Space, run_set: RunSet, trials: Sequence[Trial], parts: Mapping[Configuration, Parts]
) -> list[Interaction]:
    measured = {trial.configuration: trial for trial in trials if not trial.capped}  # a floor has no ratio
    excesses = defaultdict(list)
    for union, (one_part, other_part) in parts.items():
        pair, first, second = map(measured.get, (union, one_part.configuration, other_part.configuration))
        if pair and first and second:
            # A single's own parameter is its last change: those before only make it active.
            names = sorted(list(space.changes(single.configuration))[-1] for single in (first, second))
            runs = zip(pair.ratios, first.ratios, second.ratios, strict=False)
            excesses[tuple(names)].append([both - one - other for both, one, other in runs])
    rows = []
    for (one, other), by_pair in sorted(excesses.items()):
        ratio, low, high = run_set.ratios([fmean(slot) for slot in zip(*by_pair, strict=False)])
        rows.append(Interaction(first=one, second=other, ratio=ratio, low=low, high=high, pairs=len(by_pair)))
    return rows
