"""Constraints that every schedule meets, although the model does not state them."""

from typing import NamedTuple

from solver.model import Ints


class Implied(NamedTuple):
    orders: Ints  # rows of (before, after)
    cliques: list[list[int]]  # of tasks, filtered as machines
    pools: list[Ints]  # weights of 0 or 1 by resource: machines that are filtered as one shared resource
    sums: list[Ints]  # weights by resource, for the loads
