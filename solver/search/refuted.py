"""What a search has refuted so far, in forms that another search can take over."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.model import Ints, inverse
from solver.native.records import lane_count
from solver.propagation.network import Network
from solver.search.inbox import Inbox, joined, mail_of
from solver.search.state import Search

Literal = tuple[int, int]  # an edge of the network, and the least that it is
Nogood = Sequence[Literal]


class Step(NamedTuple):
    """One branch of a path."""

    taken: Literal
    other: Literal
    is_other_untried: bool


class Piece(NamedTuple):
    """The beginning of a file of a certificate's tokens."""

    name: str
    size: int


@dataclass(frozen=True)
class Refuted:
    """Nogoods that hold for every schedule that costs at most `bound`. They depend on no network and no horizon."""

    bound: int
    sizes: Ints  # [nogood]
    literals: Ints  # rows of (task, side, time): on side 0 it starts then or later, and on side 1 then or earlier
    proof: tuple[Piece, ...] = ()  # of them, if one is kept


def own_steps(search: Search, depth: int | None = None) -> list[Step]:
    """The path, or its top down to `depth`, less the branches that the search was told to assume."""
    path, choices = search.path, search.choices
    depths = slice(path.assumed, max(depth or path.depth, path.assumed))

    def literals(branches: Ints) -> Iterator[Literal]:
        edges = 2 * choices.tasks[branches >> 1] + (branches & 1)
        return zip(edges.tolist(), choices.thresholds[branches].tolist(), strict=True)

    branches = path.branches[depths]
    return list(map(Step, literals(branches), literals(branches ^ 1), (path.seconds[depths] == 0).tolist()))


def open_assumptions(search: Search) -> list[Literal]:
    """The branches of its own path whose other branch it has not refuted itself."""
    seconds = search.path.seconds[search.path.assumed :]
    return [step.taken for step, second in zip(own_steps(search), seconds, strict=False) if second != 1]


def nogoods_beside(paths: Sequence[Sequence[Step]]) -> list[Nogood]:
    """The `paths` lead to all that is left of a tree. So a branch that is not on one, nor untried, is refuted."""
    nogoods: list[Nogood] = []
    pending: list[tuple[Sequence[Sequence[Step]], int, tuple[Literal, ...]]] = [(paths, 0, ())]
    while pending:
        group, depth, assumed = pending.pop()
        if any(len(path) <= depth for path in group):
            continue
        taken, other, is_other_untried = group[0][depth]
        if across := [path for path in group if path[depth].taken != taken]:
            pending.append((across, depth + 1, (other, *assumed)))
        if across or is_other_untried:
            assumed = (taken, *assumed)
        else:
            nogoods.append((other, *assumed))  # and so `taken` follows from what is assumed above it
        pending.append(([path for path in group if path[depth].taken == taken], depth + 1, assumed))
    return nogoods


def _root_edges(search: Search) -> Ints:
    """The first entry of the trail for a vector holds what it was at the root."""
    trail, lanes = search.trail, lane_count(search.trail.settled.dtype)
    vectors = trail.settled[: search.domains.size].reshape(-1, lanes).astype(np.int64)
    places, entries = np.unique(trail.places[: trail.top], return_index=True)
    vectors[places // lanes] = trail.vectors[: trail.top * lanes].reshape(-1, lanes)[entries]
    return vectors.ravel()[: 2 * search.domains.tasks]


def stored_nogoods(search: Search) -> Inbox:
    """Those of earlier restarts and those yet to be read, with each edge at the root as a nogood of one literal."""
    nogoods, inbox, root = search.nogoods, search.inbox, _root_edges(search)
    edges = np.arange(len(root))
    at_root = mail_of(np.ones_like(edges), edges ^ 1, search.domains.horizon - root - search.domains.lengths[edges] + 1)
    stores = (nogoods, nogoods.starts[1 : nogoods.count + 2]), (inbox, inbox.starts[: inbox.count + 1])
    return joined(at_root, *(mail_of(np.diff(at), own.edges[: at[-1]], own.values[: at[-1]]) for own, at in stores))


def mirrored(network: Network, edges: Ints, values: Ints) -> Ints:
    """Turns a least tail into a latest start, and back."""
    return np.where(edges & 1, network.domains.horizon - network.domains.lengths[edges].astype(int) - values, values)


def as_refuted(network: Network, bound: int, nogoods: Inbox, proof: tuple[Piece, ...]) -> Refuted:
    edges = nogoods.edges
    literals = np.column_stack([network.tasks[edges >> 1], edges & 1, mirrored(network, edges, nogoods.values)])
    return Refuted(bound, np.diff(nogoods.starts), literals, proof)


def as_mail(network: Network, refuted: Refuted) -> Inbox:
    tasks, sides, times = refuted.literals.T
    edges = 2 * inverse(network.tasks)[tasks] + sides
    return mail_of(refuted.sizes, edges, mirrored(network, edges, times).clip(0, network.domains.horizon + 2))
