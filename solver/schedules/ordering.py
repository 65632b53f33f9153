"""Orders in which to place the tasks of a general model, whose links may form cycles."""

import numpy as np

from instances.graph import topological_order
from solver.general.model import GeneralModel, kept_with_model
from solver.model import Ints, inverse
from solver.native.jit import entry, kernel
from solver.native.records import Fixed, Int64s, Record
from solver.schedules.tables import links_between

MOST_PUSHES = 50_000_000


class Pushes(Record):
    count: Fixed
    rounds: Fixed
    arcs: Int64s  # rows of (from, to, lag)
    values: Int64s


@kernel
def push(pushes: Pushes) -> int:
    """Bellman and Ford's method, in sweeps that go to and fro."""
    for sweep in range(pushes.rounds):
        changes = 0
        for step in range(pushes.count):
            arc = 3 * (pushes.count - 1 - step if sweep & 1 else step)
            value = pushes.values[pushes.arcs[arc]] + pushes.arcs[arc + 2]
            if value > pushes.values[pushes.arcs[arc + 1]]:
                pushes.values[pushes.arcs[arc + 1]] = value
                changes += 1
        if not changes:
            break
    return 0


def pushed(values: Ints, arcs: Ints, rounds: int) -> Ints:
    """The least values from these up that keep the arcs, as far as that many rounds get."""
    pushes = Pushes(count=len(arcs), rounds=rounds, arcs=np.ascontiguousarray(arcs), values=values.copy())
    entry(push)(pushes)
    return pushes.values


def _most_rounds(model: GeneralModel, arcs: Ints) -> int:
    return min(model.tasks, MOST_PUSHES // max(len(arcs), 1)) + 1


def path_lengths(model: GeneralModel, durations: Ints, margins: Ints, side: int) -> Ints:
    """[task]: its head or its tail, by the links alone. With cycles it may fall short."""
    before, after, from_end, to_end, lag = _ordered_links(model).T
    if side:
        before, after, from_end, to_end, lag = np.array([after, before, 1 - to_end, 1 - from_end, lag])[:, ::-1]
    lags = from_end * durations[before] + lag - to_end * durations[after]
    arcs = np.column_stack([before, after, lags])
    return pushed(margins[side::2], arcs, _most_rounds(model, arcs))


def _strong_components(model: GeneralModel) -> Ints:
    from scipy.sparse import coo_array  # slow to import, and many solves do without it
    from scipy.sparse.csgraph import connected_components

    before, after = model.all_links[:, :2].T
    graph = coo_array((np.ones(len(before)), (before, after)), shape=(model.tasks, model.tasks))
    return connected_components(graph, connection="strong")[1].astype(np.int64)


@kept_with_model
def cycles_of(model: GeneralModel) -> Ints:
    """[task]: the number of its strongly connected component, which never falls along a link."""
    if not len(model.links):
        return inverse(model.order)
    labels = _strong_components(model)
    arcs = np.unique(labels[model.all_links[:, :2]], axis=0)
    return inverse(topological_order(int(labels.max()) + 1, arcs[arcs[:, 0] != arcs[:, 1]]))[labels]


@kept_with_model
def jobs_of(model: GeneralModel) -> Ints:
    """[task]: a number that it shares with all that are linked to it, or only with its cycle if those are too many."""
    links = links_between(model)[:, :2]
    arcs = np.column_stack([np.concatenate([links, links[::-1, ::-1]]), np.zeros(2 * len(links), np.int64)])
    jobs = pushed(np.arange(model.tasks), arcs, _most_rounds(model, arcs))
    return jobs if 2 * np.bincount(jobs).max() <= model.tasks else cycles_of(model)


@kept_with_model
def _ordered_links(model: GeneralModel) -> Ints:
    links = links_between(model)
    return links[np.lexsort((inverse(model.order)[links[:, 0]], cycles_of(model)[links[:, 0]]))]


def sequence_by(model: GeneralModel, keys: Ints, inner_keys: Ints) -> Ints:
    """By rising key as far as the links allow. The tasks of a cycle stay together, by rising inner key."""
    cycles, links = cycles_of(model), _ordered_links(model)
    np.minimum.at(firsts := np.full(model.tasks, keys.max()), cycles, keys)
    firsts = pushed(firsts, np.column_stack([cycles[links[:, :2]], np.zeros(len(links), np.int64)]), 1)
    return np.lexsort((inverse(model.order), inner_keys, cycles, firsts[cycles]))
