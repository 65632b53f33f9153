"""Breaks are the times when a resource is unavailable. Each lasts from its start until just before its end."""

from bisect import bisect_right
from collections.abc import Iterable
from operator import itemgetter

import numpy as np

from instances import limits
from instances.errors import InputError
from instances.graph import Ints

Spans = list[tuple[int, int]]  # sorted, and neither overlapping nor touching


def checked_breaks(breaks: Ints | None, resources: int) -> Ints | None:
    """Sorted, with those of a resource that overlap or touch joined into one."""
    if breaks is None or not len(breaks):
        return None
    limits.check_limit(len(breaks), limits.MAX_BREAKS, "the number of breaks")
    for resource in breaks[(breaks[:, 0] < 0) | (breaks[:, 0] >= resources), 0][:1]:
        raise InputError(f"a break names resource {resource}, but the resources are 0 to {resources - 1}")
    for resource, start, end in breaks[(breaks[:, 1] < 0) | (breaks[:, 1] >= breaks[:, 2])][:1]:
        raise InputError(
            f"resource {resource} has a break from {start} to {end}, but a break starts from 0 and ends after its start"
        )
    limits.check_limit(int(breaks[:, 2].max()), limits.MAX_TOTAL_DURATION, "the end of a break")
    # With the resources laid end to end in time, one pass joins them all.
    stride = limits.MAX_TOTAL_DURATION + 1
    starts, ends = joined(breaks[:, 1:] + breaks[:, :1] * stride).T
    return np.column_stack([starts // stride, starts % stride, ends % stride])


def checked_pauses(pauses: Ints | None, tasks: int) -> Ints | None:
    if pauses is not None and (len(pauses) != tasks or not np.isin(pauses, (0, 1)).all()):
        raise InputError(f"pauses must say yes or no for each of the {tasks} tasks")
    return pauses if pauses is not None and pauses.any() else None


def joined(spans: Ints) -> Ints:
    """The union of rows of (start, end)."""
    starts, ends = spans[np.argsort(spans[:, 0], kind="stable")].T
    ends = np.maximum.accumulate(ends)
    gaps = starts[1:] > ends[:-1]
    return np.column_stack([np.append(starts[:1], starts[1:][gaps]), np.append(ends[:-1][gaps], ends[-1:])])


def breaks_of(breaks: Ints, resources: Iterable[int]) -> Spans:
    """The times when any of the resources is unavailable."""
    own = [breaks[slice(*np.searchsorted(breaks[:, 0], (resource, resource + 1))), 1:] for resource in resources]
    return [(start, end) for start, end in joined(np.concatenate([breaks[:0, 1:], *own])).tolist()]


def breaks_met(breaks: Spans, start: int, duration: int) -> Spans:
    """Those that a task meets if it stops for each. The first may have begun by its start."""
    first = last = bisect_right(breaks, start, key=itemgetter(1))
    end = start + duration
    while duration and last < len(breaks) and breaks[last][0] < end:
        end += breaks[last][1] - max(breaks[last][0], start)
        last += 1
    return breaks[first:last]
