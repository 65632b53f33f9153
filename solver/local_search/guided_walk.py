"""The walk of `mode_walk`, forwards only, for any objective and with breaks.

Tasks are placed in the first gap that they fit. That is slower than `annealing`, but it copes with cycles of links.
"""

import math

import numpy as np

from solver.general.model import GeneralModel
from solver.local_search.guide import Guide, aim_below, build_guide, judge
from solver.local_search.mode_walk import ModeWalk, build_mode_walk, place_trial, vary
from solver.model import ENDLESS, Ints
from solver.native.jit import inline, kernel
from solver.native.records import Int64s, Record
from solver.schedules.ordering import jobs_of
from solver.search.chance import uniform

HEAT = 0.2  # in the guide's unit


class GuidedWalk(Record):
    walk: ModeWalk
    guide: Guide
    current: float = 0.0  # by the guide
    work: int = 0
    pause: int = 0
    cost: int = ENDLESS  # the best rank so far
    starts: Int64s
    modes: Int64s


def build_guided_walk(model: GeneralModel, sequence: Ints, modes: Ints, seed: int) -> GuidedWalk:
    """The consumables must suffice for `modes`."""
    walk = build_mode_walk(model, sequence, modes, 0, seed)
    if seed % 4 == 1:  # a job that is placed whole can change its rank in one step
        walk.cycles, walk.cycle_sizes = jobs_of(model), np.bincount(jobs_of(model))
    starts = np.zeros(model.tasks, np.int64)
    return GuidedWalk(walk=walk, guide=build_guide(model), starts=starts, modes=modes.copy())


@inline
def _go_unless_much_worse(search: GuidedWalk, length: int) -> None:
    walk, guide, placement = search.walk, search.guide, search.walk.placement
    price = judge(guide, placement.ends)
    if guide.rank < search.cost:
        search.cost = guide.rank
        aim_below(guide, guide.rank)
        price = judge(guide, placement.ends)
        for task in range(placement.tables.tasks):
            search.starts[task], search.modes[task] = placement.starts[task], placement.stock.modes[task]
    elif price > search.current - HEAT * guide.unit * math.log(uniform(placement.stock.chance)):
        return
    search.current, walk.cost = price, length
    for task in range(placement.tables.tasks):
        walk.sequence[task], walk.modes[task] = placement.sequence[task], placement.stock.modes[task]


@kernel
def improve(search: GuidedWalk) -> int:
    """Step until the work reaches the pause."""
    while search.work < search.pause:
        vary(search.walk)
        length = place_trial(search.walk, 0)
        if length < ENDLESS:
            _go_unless_much_worse(search, length)
        search.work = search.walk.work
    return 0
