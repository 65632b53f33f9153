"""The state that the search restores on backtracking: every task's head and tail."""

from numpy.typing import DTypeLike

from solver.model import Ints
from solver.native.jit import inline
from solver.native.lanes import EVEN_BITS, Mask, bits
from solver.native.records import Fixed, Int64s, Record, Times, buffer_of, whole_vectors
from solver.work import TICKS_PER_UNIT, Meter, build_meter

EVERYTHING = -1
FAILED, QUIET, PUSHED = -1, 0, 1  # what a rule concluded
# A propagation that takes longer stops short of its fixpoint. That loses pruning only, and keeps limits prompt.
PATIENCE = 100_000_000 * TICKS_PER_UNIT


class Domains(Record):
    """A task may start from `head` to `horizon - tail - duration`.

    A network's `propagate` raises `edge` to `value` and draws the consequences; it returns false if a domain runs
    empty. With `edge` set to EVERYTHING it assumes nothing about the edges, and runs every rule.
    """

    tasks: Fixed
    # The general network's "tasks" are its variables. Those from here on are 0 if their option is absent, and the start
    # that such an option would have lies `shadow` places after its head.
    first_optional: Fixed
    shadow: Fixed = 0
    horizon: Fixed
    span: Fixed  # the edges, padded to whole vectors
    size: Fixed  # and after them, what else the network wants restored
    edges: Times
    lengths: Times  # [edge]: its task's duration
    durations: Int64s  # [task]: by which its pivots are spaced
    budget: int = 0  # the bound, if it is on the jobs' cost and so is not the horizon
    has_budget: Fixed = 0
    edge: int = 0
    value: int = 0
    thorough: int = 0  # 1: never stop short
    meter: Meter


def build_domains(durations: Ints, margins: Ints, horizon: int, time: DTypeLike, extra: int = 0) -> Domains:
    span = whole_vectors(2 * len(durations), time)
    return Domains(
        tasks=len(durations),
        first_optional=len(durations),
        horizon=horizon,
        span=span,
        size=span + extra,
        edges=buffer_of(margins, time, span + extra),
        lengths=buffer_of(durations.repeat(2), time, span),
        durations=durations,
        edge=EVERYTHING,
        meter=build_meter(),
    )


@inline
def highest(domains: Domains, edge: int) -> int:
    """The most that an edge can be. For a head, this is the latest start."""
    return domains.horizon - domains.lengths[edge] - domains.edges[edge ^ 1]


@inline
def opposite_value(domains: Domains, edge: int, value: int) -> int:
    """`edge < value` is the same as `edge ^ 1 >= ` this."""
    return domains.horizon - domains.lengths[edge] - value + 1


@inline
def task_bits(mask: Mask) -> int:
    """The head's bit of each task that has either edge in the mask."""
    edges = bits(mask)
    return (edges | edges >> 1) & EVEN_BITS
