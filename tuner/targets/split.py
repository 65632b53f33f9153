"""Dealing instances into dev and eval."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from instances.suites import family
from tuner.method.statistics import LEAST_INSTANCES
from tuner.targets.entry import Entry
from tuner.targets.tuned_on import presets_tuned_on

_LEAST_ON_A_SIDE = 3
LEAST_TO_SPLIT = LEAST_INSTANCES + _LEAST_ON_A_SIDE  # fewer could give no verdict on other instances


def deal(
    entries: Sequence[Entry], eval_share: float, most: int = LEAST_INSTANCES, work: Callable[[Entry], int] = lambda _: 0
) -> list[Entry]:
    """Give a split to each entry that lacks one. Dealing in order of family, size and `work` balances both sides.

    An instance that a preset was tuned on changes places with the most similar other one in dev, if there is any.
    """
    free = sorted((entry for entry in entries if entry.split is None), key=lambda own: _likeness(own, work(own)))
    placed = [entry for entry in entries if entry.split is not None]
    least = max(_LEAST_ON_A_SIDE, min(LEAST_INSTANCES, most))  # for a verdict
    wanted = max(least, round(eval_share * len(entries))) if len(entries) >= LEAST_TO_SPLIT else 0
    wanted = min(wanted, len(entries) - 1) - sum(entry.split == "eval" for entry in placed)
    count = min(max(wanted, 0), len(free))
    held_out = {(2 * index + 1) * len(free) // (2 * count) for index in range(count)}
    tuned_on = {index for index, entry in enumerate(free) if presets_tuned_on(entry.instance)}
    for index in sorted(held_out & tuned_on):
        if spare := set(range(len(free))) - held_out - tuned_on:
            held_out ^= {index, min((abs(other - index), other) for other in spare)[1]}
    return placed + [replace(entry, split="eval" if index in held_out else "dev") for index, entry in enumerate(free)]


def _likeness(entry: Entry, work: int) -> tuple[str, int, int, str]:
    instance = entry.instance
    return family(instance.name.lower()), instance.tasks, work, instance.name
