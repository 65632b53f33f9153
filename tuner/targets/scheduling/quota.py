"""Trying instances until enough of them serve, so that a large folder costs no more than a small one."""

import asyncio
from collections import Counter
from collections.abc import Awaitable, Callable, Iterator, Mapping, Sequence
from itertools import chain, zip_longest
from typing import NamedTuple

from tuner.targets.entry import Entry, in_fair_order

ENOUGH = 12  # instances, which are found whatever that costs


class Quota(NamedTuple):
    counts: Mapping[str | None, int]  # by the split that an instance is marked with
    workers: int
    has_room: Callable[[], bool] = lambda: True


async def screen(
    entries: Sequence[Entry],
    quota: Quota,
    examine: Callable[[Entry], Awaitable[Entry]],
    serves: Callable[[Entry], bool],
) -> tuple[list[Entry], list[Entry]]:
    """Those that serve, and the others that were tried. Both are as `examine` returned them."""
    groups = [in_fair_order(entry for entry in entries if entry.split == split) for split in quota.counts]
    order = [entry for entry in chain(*zip_longest(*groups)) if entry]
    least, tried, hopes = ENOUGH / max(sum(map(bool, groups)), 1), dict[int, Entry](), Counter[str | None]()

    def wanted() -> Iterator[int]:
        """An instance that is being tried counts as one that serves, until it fails."""
        for index, entry in enumerate(order):
            have = hopes[entry.split]
            if index not in started and have < quota.counts[entry.split] and (have < least or quota.has_room()):
                yield index

    async def lane() -> None:
        while (index := next(wanted(), None)) is not None:
            started.add(index)
            hopes[order[index].split] += 1
            tried[index] = await examine(order[index])
            hopes[order[index].split] -= not serves(tried[index])

    started: set[int] = set()
    await asyncio.gather(*(lane() for _ in range(min(quota.workers + 1, len(order)))))
    found = [tried[index] for index in sorted(tried)]
    return [entry for entry in found if serves(entry)], [entry for entry in found if not serves(entry)]


def spare_note(offered: int, tried: int) -> list[str]:
    if offered == tried:
        return []
    return [f"left out {offered - tried} beyond what the budget, cases.dev and cases.eval allow"]
