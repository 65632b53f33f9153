"""A random walk over a project's schedules, by forward-backward improvement (Valls, Ballestín and Quintanilla 2005).

A step takes the tasks in the order in which they end, moves a few of them in that order, and places them all again from
the other end of time. If that is no longer, or becomes so when placed from the first end again, the walk goes there.
"""

import numpy as np

from solver.local_search.placing import Placing, build_placing, order_from_the_end, place_in_order
from solver.model import ENDLESS, Ints, Model
from solver.native.jit import inline, kernel
from solver.native.records import Int64s, Record
from solver.search.chance import Chance, below, build_chance

MOST_MOVES, FURTHEST_MOVE = 5, 30  # tasks in one step, and places in the order
WORK_PER_TASK, WORK_PER_VECTOR = 45, 3


class Walk(Record):
    placing: Placing
    chance: Chance
    # Where the walk is: an order of the tasks, and the side on which to place them.
    sequence: Int64s
    side: int = 0
    trial: Int64s
    work: int = 0
    pause: int = 0
    cost: int = ENDLESS
    starts: Int64s


def build_walk(model: Model, keys: Ints, seed: int) -> Walk:
    """It starts with the tasks by rising key, which must not fall along a precedence."""
    return Walk(
        placing=build_placing(model),
        chance=build_chance(seed),
        sequence=np.lexsort((model.ranks, keys)),
        trial=np.zeros(model.tasks, np.int64),
        starts=np.zeros(model.tasks, np.int64),
    )


@inline
def _precedes(placing: Placing, edge: int, other: int) -> bool:
    found = False
    for arc in range(placing.follower_starts[edge], placing.follower_starts[edge + 1]):
        found |= placing.followers[arc] >> 1 == other
    return found


@kernel
def _move_a_task(walk: Walk) -> None:
    """Some places earlier or later in the trial order, but not past a predecessor or a successor."""
    placing, trial = walk.placing, walk.trial
    place, is_earlier = below(walk.chance, placing.tasks), below(walk.chance, 2)
    task, step = trial[place], 1 - 2 * is_earlier
    edge = 2 * task + (walk.side ^ is_earlier)
    for _ in range(1 + below(walk.chance, FURTHEST_MOVE)):
        if not 0 <= place + step < placing.tasks or _precedes(placing, edge, trial[place + step]):
            break
        trial[place] = trial[place + step]
        place += step
    trial[place] = task


@inline
def _try(walk: Walk, side: int) -> bool:
    """Place the trial order, and go there if the schedule is no longer."""
    placing = walk.placing
    makespan = place_in_order(placing, walk.trial, side)
    walk.work += WORK_PER_TASK * placing.tasks + WORK_PER_VECTOR * placing.looked_at
    placing.looked_at = 0
    if makespan > walk.cost:
        return False
    walk.cost, walk.side = makespan, 1 - side
    order_from_the_end(placing, walk.sequence)
    for task in range(placing.tasks):
        start = placing.starts[task]
        walk.starts[task] = makespan - start - placing.durations[task] if side else start
    return True


@kernel
def improve(walk: Walk) -> int:
    """Step until the work reaches the pause."""
    while walk.work < walk.pause:
        for place in range(walk.placing.tasks):
            walk.trial[place] = walk.sequence[place]
        for _ in range(0 if walk.cost == ENDLESS else 1 + below(walk.chance, MOST_MOVES)):
            _move_a_task(walk)
        if not _try(walk, walk.side):
            order_from_the_end(walk.placing, walk.trial)
            _try(walk, 1 - walk.side)
    return 0
