"""Runs a costly rule less often while it concludes nothing."""

import numpy as np

from solver.native.jit import inline
from solver.native.records import Fixed, Int64s, Record


class Backoff(Record):
    longest: Fixed
    pauses: Int64s  # [rule]: turns to sit out after its next run in vain
    waits: Int64s


def build_backoff(rules: int, longest: int) -> Backoff:
    return Backoff(longest=longest, pauses=np.zeros(rules, np.int64), waits=np.zeros(rules, np.int64))


@inline
def is_due(backoff: Backoff, rule: int) -> bool:
    backoff.waits[rule] -= 1
    return backoff.waits[rule] < 0


@inline
def report(backoff: Backoff, rule: int, concluded: bool) -> None:
    pause = backoff.pauses[rule]
    backoff.pauses[rule] = pause >> 1 if concluded else min(pause + 1, 8 * backoff.longest)
    backoff.waits[rule] = 0 if concluded else pause >> 3
