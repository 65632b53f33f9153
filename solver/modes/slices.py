"""Runs local searches side by side, a slice of work at a time."""

from collections.abc import Callable, Sequence
from typing import Any

from solver.native.jit import entry
from solver.threads import Threads

SLICE = 5_000_000  # of one search's work, between two looks at its schedule and at the limits


def run_slice(threads: Threads, improve: Callable[[Any], int], searches: Sequence[Any], work: int) -> tuple[int, int]:
    """Each search is a record of the kernel `improve`, and gets `work`. Returns what all took, and the longest."""
    before = [search.work for search in searches]
    for search in searches:
        search.pause = search.work + max(work, 1)
    threads.each(entry(improve), searches)
    spent = [search.work - earlier for search, earlier in zip(searches, before, strict=True)]
    return sum(spent), max(spent)
