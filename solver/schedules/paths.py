"""Longest paths through the precedences, and the lower bound that follows from them."""

from functools import lru_cache

import numpy as np

from solver.general.model import AnyModel, GeneralModel
from solver.model import Ints, Model
from solver.native.jit import entry, kernel
from solver.native.records import Fixed, Int64s, Record


class Paths(Record):
    tasks: Fixed
    order: Int64s
    durations: Int64s
    follower_starts: Int64s
    followers: Int64s
    edges: Int64s


@kernel
def lengthen(paths: Paths) -> int:
    edges = paths.edges
    for side in range(2):
        for place in range(paths.tasks):
            task = paths.order[paths.tasks - 1 - place if side else place]
            edge = 2 * task + side
            for arc in range(paths.follower_starts[edge], paths.follower_starts[edge + 1]):
                follower = paths.followers[arc]
                edges[follower] = max(edges[follower], edges[edge] + paths.durations[task])
    return 0


def longest_paths(model: Model, margins: Ints) -> Ints:
    """[task, side]: the least heads and tails from `margins` up that respect the precedences."""
    edges = margins.copy()
    starts, followers = model.followers
    paths = Paths(
        tasks=model.tasks,
        order=model.order,
        durations=model.durations,
        follower_starts=starts,
        followers=followers,
        edges=edges,
    )
    entry(lengthen)(paths)
    return edges


@lru_cache(maxsize=64)
def simple_bound(model: AnyModel) -> int:
    """The critical path, or a resource's energy between its least head and its least tail.

    For another objective, it is the jobs' cost at the ends of their own paths.
    """
    if isinstance(model, GeneralModel) and model.costs:
        heads = longest_paths(model.relaxed, model.relaxed.margins)[:, 0]
        return model.costs.total(model.costs.job_ends(heads + model.shortest))
    model = model.relaxed if isinstance(model, GeneralModel) else model
    edges = longest_paths(model, model.margins)
    task, resource, _ = model.usage.T
    loads = -(-model.energies // model.capacities)
    for side in range(2):
        idle = np.full(model.resources, edges.max())
        np.minimum.at(idle, resource, edges[task, side])
        loads += idle
    return int(max((edges.sum(axis=1) + model.durations).max(), loads.max(initial=0)))
