"""Runs a costly rule less often while it concludes nothing."""

import numpy as np

from solver.native.jit import inline
from solver.native.records import Fixed, Int64s, Record, zeros

IDLE_RUNS_PER_TURN = 16  # a quicker back-off loses more branches than it saves time


class Backoff(Record):
    longest: Fixed
    idle: Int64s  # [rule]: its runs since its last conclusion
    waits: Int64s  # [rule]: turns left to sit out


def build_backoff(rules: int, longest: int) -> Backoff:
    return Backoff(longest=longest, idle=zeros(rules, np.int64), waits=zeros(rules, np.int64))


@inline
def is_due(backoff: Backoff, rule: int) -> bool:
    backoff.waits[rule] -= 1
    return backoff.waits[rule] < 0


@inline
def report(backoff: Backoff, rule: int, concluded: bool) -> None:
    idle = backoff.idle[rule] = 0 if concluded else backoff.idle[rule] + 1
    backoff.waits[rule] = min(idle // IDLE_RUNS_PER_TURN, backoff.longest)
