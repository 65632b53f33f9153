"""Undoes propagation. Each node stores only the vectors of the domains that it changed."""

import numpy as np

from solver.native.jit import inline, kernel
from solver.native.lanes import bits, count_bits, load, store, total, width
from solver.native.records import VECTOR_BYTES, Fixed, Int32s, Record, Times, lane_count, zeros
from solver.propagation.domains import Domains, task_bits
from solver.work import Activity, charge

TRAIL_BYTES = 256 << 20


class Trail(Record):
    domains: Domains
    settled: Times  # the domains at the current node; the network's own copy may be ahead, in a probe
    top: int = 0
    room: Fixed
    places: Int32s
    vectors: Times


def build_trail(domains: Domains) -> Trail:
    time, room = domains.edges.dtype, TRAIL_BYTES // VECTOR_BYTES
    settled = zeros(domains.size, time)
    settled[: domains.size] = domains.edges[: domains.size]
    return Trail(
        domains=domains,
        settled=settled,
        room=room,
        places=zeros(room, np.int32),
        vectors=zeros(room * lane_count(time), time),
    )


@inline
def is_full(trail: Trail) -> bool:
    return trail.top + 2 * trail.domains.size // width(trail.settled) >= trail.room


@kernel
def commit(trail: Trail) -> None:
    """Make the network's domains the current node."""
    domains, top, lanes = trail.domains, trail.top, width(trail.settled)
    for at in range(0, domains.size, lanes):
        old, new = load(trail.settled, at), load(domains.edges, at)
        store(trail.settled, at, new)
        store(trail.vectors, top * lanes, old)
        trail.places[top] = at
        top += bits(old != new) != 0
    trail.top = top
    charge(domains.meter, Activity.STATE_VECTOR, 2 * domains.size // lanes)


@kernel
def restore(trail: Trail, top: int) -> None:
    """Go back to the node at which the trail had this top."""
    domains, lanes = trail.domains, width(trail.settled)
    for entry in range(trail.top - 1, top - 1, -1):
        store(trail.settled, trail.places[entry], load(trail.vectors, entry * lanes))
    for at in range(0, domains.size, lanes):
        store(domains.edges, at, load(trail.settled, at))
    charge(domains.meter, Activity.STATE_VECTOR, trail.top - top + domains.size // lanes)
    trail.top = top


@inline
def shrunk_tasks(trail: Trail) -> int:
    """How many domains are smaller than at the current node."""
    domains, count = trail.domains, 0
    for at in range(0, domains.span, width(trail.settled)):
        count += count_bits(task_bits(load(domains.edges, at) != load(trail.settled, at)))
    charge(domains.meter, Activity.STATE_VECTOR, domains.span // width(trail.settled))
    return count


@inline
def time_cut(trail: Trail) -> int:
    """By how much in all the domains are smaller than at the current node."""
    domains, cut = trail.domains, 0
    for at in range(0, domains.span, width(trail.settled)):
        cut += total(load(domains.edges, at) - load(trail.settled, at))
    charge(domains.meter, Activity.STATE_VECTOR, 2 * domains.span // width(trail.settled))
    return cut
