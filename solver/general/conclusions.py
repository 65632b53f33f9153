"""Where a rule leaves the edges that it wants raised, for the network to raise once the rule has ended."""

import numpy as np

from solver.native.jit import inline
from solver.native.records import Int64s, Record, zeros


class Conclusions(Record):
    count: int = 0
    edges: Int64s
    values: Int64s


def build_conclusions(most: int) -> Conclusions:
    return Conclusions(edges=zeros(most, np.int64), values=zeros(most, np.int64))


@inline
def conclude(conclusions: Conclusions, edge: int, value: int) -> None:
    conclusions.edges[conclusions.count], conclusions.values[conclusions.count] = edge, value
    conclusions.count += 1
