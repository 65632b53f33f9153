"""Untrusted: walks a certificate's trees, propagates at each node, and collects the steps for `rules`.

It propagates at least as strongly as any search, so it may refute a node early, and then skips that node's subtree.
"""

import numpy as np

from solver.certificates.format import FAIL, FIRST_LITERAL, RESTART_TOKEN
from solver.native.jit import Entry, inline, kernel
from solver.native.memory import call
from solver.native.records import Fixed, Int64s, Record, address_of, zeros
from solver.propagation.domains import EVERYTHING, FAILED, PUSHED, QUIET, Domains, highest, opposite_value
from solver.search.nogoods import Nogoods, build_nogoods, check_nogoods, close_nogood, next_literal
from solver.search.trail import Trail, build_trail, commit, is_full, restore
from solver.verify.assumptions import ASSUME, CLOSE, MOST_ASSUMPTIONS, MOST_ENTRIES, NOGOOD, RESTART
from solver.verify.hints import Hints, emit, emit_as_given
from solver.verify.resource_hints import search_windows

GOING, DONE, STUCK, UNKNOWN_TASK, TOO_DEEP = range(5)
NO_EDGE = -1
STEPS_PER_PAUSE = 4096


class Replay(Record):
    domains: Domains
    hints: Hints
    propagator: Fixed
    network: Fixed
    is_general: Fixed = 0
    trail: Trail
    nogoods: Nogoods
    nogood_numbers: Int64s  # [nogood]: for the checker, which also counts those that are not kept here
    checker_nogoods: int = 0
    positions: Int64s  # [the instance's task]: in the network
    tokens: Int64s
    token_count: int = 0
    read: int = 0
    pending: int = NO_EDGE  # the edge of a literal whose time comes next
    is_begun: int = 0
    is_refuted: int = 0  # the current node
    skipped: int = 0  # the depth below that node
    leaves: int = 0
    depth: int = 0
    edges: Int64s  # [depth]: the assumptions
    values: Int64s
    tops: Int64s
    closed_before: Int64s
    closed: int = 0
    closed_edges: Int64s
    closed_values: Int64s
    closed_depths: Int64s


def build_replay(hints: Hints, propagator: Entry, network: Record, positions: Int64s) -> Replay:
    trail = build_trail(hints.domains)
    return Replay(
        domains=hints.domains,
        hints=hints,
        propagator=propagator.address,
        network=address_of(network),
        trail=trail,
        nogoods=build_nogoods(hints.domains, trail.settled, MOST_ENTRIES),
        positions=positions,
        tokens=np.zeros(0, np.int64),
        **{name: zeros(MOST_ASSUMPTIONS, np.int64) for name in ("edges", "values", "tops", "closed_before")},  # type: ignore[arg-type]
        **{  # type: ignore[arg-type]
            name: zeros(MOST_ENTRIES, np.int64)
            for name in ("nogood_numbers", "closed_edges", "closed_values", "closed_depths")
        },
    )


@kernel
def _propagate(replay: Replay, edge: int, value: int) -> None:
    domains, nogoods, outcome = replay.domains, replay.nogoods, PUSHED
    domains.edge, domains.value = edge, value
    while outcome == PUSHED:
        is_possible = domains.edge == EVERYTHING or domains.value <= highest(domains, domains.edge)
        if not (is_possible and call(replay.propagator, replay.network)):
            replay.is_refuted = 1
            return
        outcome = check_nogoods(nogoods)
        if outcome != QUIET:
            edge = domains.edge ^ 1 if outcome == PUSHED else nogoods.edges[nogoods.starts[nogoods.culprit]]
            emit_as_given(replay.hints, NOGOOD, edge, replay.nogood_numbers[nogoods.culprit], 0, 0)
    replay.is_refuted = outcome == FAILED
    if not replay.is_refuted and not is_full(replay.trail):
        commit(replay.trail)
        replay.trail.top *= replay.depth > 0


@inline
def _deny(replay: Replay, edge: int, value: int) -> None:
    _propagate(replay, edge ^ 1, opposite_value(replay.domains, edge, value))


@kernel
def _wake_every_rule(replay: Replay) -> None:
    """The general network does not always wake a rule that could conclude more, as the search may have done."""
    steps, replay.domains.thorough = -1, 1
    while steps < replay.hints.count and not replay.is_refuted:
        steps = replay.hints.count
        _propagate(replay, EVERYTHING, 0)
    replay.domains.thorough = 0


@kernel
def _try_harder(replay: Replay) -> None:
    outcome = PUSHED
    while outcome == PUSHED and not replay.is_refuted:
        outcome = search_windows(replay.hints)
        replay.is_refuted = outcome == FAILED
        for edge in range(2 * replay.domains.tasks):
            if not replay.is_refuted and replay.hints.wanted[edge] > replay.domains.edges[edge]:
                _propagate(replay, edge, replay.hints.wanted[edge])


@inline
def _assume(replay: Replay, edge: int, time: int) -> None:
    domains, depth = replay.domains, replay.depth
    time = min(time, domains.horizon + 2)
    value = max(domains.horizon - domains.lengths[edge] - time if edge & 1 else time, 0)
    replay.edges[depth], replay.values[depth] = edge, value
    replay.tops[depth], replay.closed_before[depth] = replay.trail.top, replay.closed
    replay.depth += 1
    emit(replay.hints, ASSUME, edge, 0, value, 0)
    _propagate(replay, edge, value)


@kernel
def _close(replay: Replay) -> None:
    depth = replay.depth = replay.depth - 1
    restore(replay.trail, replay.tops[depth])
    entry = replay.closed_before[depth]
    replay.closed_edges[entry], replay.closed_values[entry] = replay.edges[depth], replay.values[depth]
    replay.closed_depths[entry], replay.closed = depth, entry + (depth > 0)
    emit_as_given(replay.hints, CLOSE, 0, 0, 0, 0)
    _deny(replay, replay.edges[depth], replay.values[depth])


@inline
def _keep_nogood(replay: Replay, entry: int) -> None:
    """At the root, less the literals that hold there."""
    domains, nogoods, depth = replay.domains, replay.nogoods, replay.closed_depths[entry]
    first = end = next_literal(nogoods)
    for place in range(depth, -1, -1):
        edge = replay.edges[place] if place < depth else replay.closed_edges[entry]
        value = replay.values[place] if place < depth else replay.closed_values[entry]
        if value > highest(domains, edge) or end + 1 >= MOST_ENTRIES:
            return
        nogoods.edges[end], nogoods.values[end] = edge, value
        end += value > domains.edges[edge]
    if end > first + 1:
        close_nogood(nogoods, end)
        replay.nogood_numbers[nogoods.count] = replay.checker_nogoods + entry
    else:
        emit_as_given(replay.hints, NOGOOD, nogoods.edges[first], replay.checker_nogoods + entry, 0, 0)
        _deny(replay, nogoods.edges[first], nogoods.values[first])


@inline
def _restart(replay: Replay) -> None:
    while replay.is_refuted and replay.depth > 0:
        _close(replay)
    emit_as_given(replay.hints, RESTART, 0, 0, 0, 0)
    restore(replay.trail, 0)
    replay.depth = replay.skipped = 0
    for entry in range(replay.closed):
        if not replay.is_refuted:
            _keep_nogood(replay, entry)
    replay.checker_nogoods += replay.closed
    replay.closed = 0


@inline
def _take(replay: Replay, token: int) -> int:
    if replay.pending != NO_EDGE:
        if replay.is_refuted:
            replay.skipped += 1
        else:
            _assume(replay, replay.pending, token)
        replay.pending = NO_EDGE
    elif token == RESTART_TOKEN:
        _restart(replay)
    elif token == FAIL and replay.skipped:
        replay.skipped -= 1
    elif token == FAIL:
        replay.leaves += 1
        _wake_every_rule(replay) if replay.is_general else _try_harder(replay)
        if not replay.is_refuted:
            return STUCK
        if replay.depth > 0:
            _close(replay)
    elif token - FIRST_LITERAL < 2 * replay.domains.tasks:
        replay.pending = 2 * replay.positions[(token - FIRST_LITERAL) >> 1] + (token - FIRST_LITERAL & 1)
    else:
        return UNKNOWN_TASK
    is_too_deep = replay.depth + replay.skipped >= MOST_ASSUMPTIONS - 1 or replay.closed >= MOST_ENTRIES - 1
    return TOO_DEEP if is_too_deep or is_full(replay.trail) else GOING


@kernel
def advance(replay: Replay) -> int:
    """Until the tokens run out, or there are enough steps to check."""
    if not replay.is_begun:
        replay.is_begun = 1
        _propagate(replay, EVERYTHING, 0)
    status = GOING
    while status == GOING:
        if replay.is_refuted and replay.depth == 0:
            return DONE
        if replay.read == replay.token_count or replay.hints.count >= STEPS_PER_PAUSE:
            break
        replay.read += 1
        status = _take(replay, replay.tokens[replay.read - 1])
    return status
