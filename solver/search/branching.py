"""Tries one branch at the current node."""

from solver.native.jit import inline, kernel
from solver.native.memory import call
from solver.propagation.domains import PUSHED, QUIET
from solver.search.choices import cut_of, edge_of
from solver.search.nogoods import check_nogoods
from solver.search.ratings import rate
from solver.search.state import UNGUIDED, Search
from solver.search.trail import restore, shrunk_tasks, time_cut
from solver.work import Activity, charge

FAILED = -1.0  # in place of a local rating, which may be 0 without a failure


@inline
def propagate_network(search: Search, edge: int, value: int) -> bool:
    search.domains.edge, search.domains.value = edge, value
    return call(search.propagator, search.network) != 0


@kernel
def propagate(search: Search, edge: int, value: int) -> bool:
    """The network and the nogoods, to their common fixpoint."""
    while propagate_network(search, edge, value):
        outcome = check_nogoods(search.nogoods)
        if outcome != PUSHED:
            return outcome == QUIET
        edge, value = search.domains.edge, search.domains.value
    return False


@inline
def _stillness(search: Search) -> float:
    """From 1 for a branch that changed nothing, down towards 0."""
    if search.settings.shrink_weight > 0:
        return 1 / (1 + search.settings.shrink_weight * time_cut(search.trail) / search.mean_duration)
    return 1 / (1 << min(shrunk_tasks(search.trail), 60))


@kernel
def try_branch(search: Search, branch: int) -> float:
    """Propagate and rate it. The caller then commits or restores the domains."""
    charge(search.domains.meter, Activity.BRANCH, 1)
    local = FAILED
    if propagate(search, edge_of(search.choices, branch), search.choices.thresholds[branch]):
        local = search.settings.penalty_not_failed + _stillness(search)
    rate(search, branch, max(local, 0.0), local == FAILED)
    return local


@inline
def probe(search: Search, branch: int) -> float:
    local = try_branch(search, branch)
    restore(search.trail, search.trail.top)
    return local


@inline
def first_branch(search: Search, choice: int) -> int:
    """The lower-rated branch, or at equal ratings the one that cuts more."""
    choices, later, earlier = search.choices, 2 * choice, 2 * choice + 1
    if choices.ratings[later] == choices.ratings[earlier]:
        return later if cut_of(choices, later) > cut_of(choices, earlier) else earlier
    return later if choices.ratings[later] < choices.ratings[earlier] else earlier


@inline
def guided_branch(search: Search, branch: int) -> int:
    """Of its choice's two, the one in which the best schedule lies."""
    start, later = search.guide[search.choices.tasks[branch >> 1]], branch & ~1
    return branch if start == UNGUIDED else later + (start < search.choices.thresholds[later])
