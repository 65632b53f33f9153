"""Goes back to the root with the ratings kept, and the finished part of the tree as nogoods."""

from solver.native.jit import inline, kernel
from solver.native.lanes import highest_bit
from solver.propagation.domains import EVERYTHING, Domains
from solver.search.branching import propagate
from solver.search.choices import edge_of
from solver.search.inbox import read_nogoods
from solver.search.nogoods import MOST_LITERALS, close_nogood, next_literal
from solver.search.settings import option
from solver.search.state import Search
from solver.search.trail import commit, restore
from solver.work import Activity, charge

NESTED, LUBY = option("restart_strategy", "nested"), option("restart_strategy", "luby")


@inline
def _luby(position: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, ... from position 1."""
    while position & (position + 1):
        position -= (1 << highest_bit(position)) - 1
    return (position + 1) >> 1


@inline
def reset_limit(search: Search) -> None:
    restarts = search.restarts
    restarts.round = 1
    restarts.limit = restarts.longest = search.settings.initial_restart_limit


@inline
def grow_limit(search: Search) -> None:
    restarts, settings = search.restarts, search.settings
    restarts.round += 1
    if settings.restart_strategy == LUBY:
        restarts.limit = settings.initial_restart_limit * float(_luby(restarts.round))
    elif settings.restart_strategy == NESTED and restarts.limit >= restarts.longest:
        restarts.longest = restarts.limit * settings.restart_growth_factor
        restarts.limit = settings.initial_restart_limit
    else:
        restarts.limit *= settings.restart_growth_factor


@inline
def _record_nogood(search: Search, last: int) -> None:
    """The first branches above depth `last` cannot hold together with the branch refuted there."""
    nogoods, path = search.nogoods, search.path
    end = next_literal(nogoods)
    if end + last >= MOST_LITERALS:
        return  # forgetting is safe, because the limits grow without end
    for depth in range(last, -1, -1):
        if depth == last or not path.seconds[depth]:
            branch = path.branches[depth] ^ path.seconds[depth]
            nogoods.edges[end], nogoods.values[end] = edge_of(search.choices, branch), search.choices.thresholds[branch]
            end += 1
    close_nogood(nogoods, end)
    charge(search.domains.meter, Activity.SCALAR_STEP, last)


@inline
def _learn_from_path(search: Search) -> bool:
    """Second branches with no first branch above them hold at the root. True if there were any."""
    path, edges, proved = search.path, search.domains.edges, 0
    while proved < path.depth and path.seconds[proved]:
        edges[edge_of(search.choices, path.branches[proved])] = search.choices.thresholds[path.branches[proved]]
        proved += 1
    for depth in range(proved, path.depth):
        if path.seconds[depth]:
            _record_nogood(search, depth)
    return proved > 0


@inline
def _lower_bound_to(domains: Domains, bound: int) -> bool:
    """True if that changes anything."""
    if domains.has_budget:
        moved, domains.budget = bound < domains.budget, bound
        return moved
    moved = False
    for tail in range(1, 2 * domains.tasks, 2):
        # An option that is too long for the bound is only absent.
        least = domains.horizon - max(bound, domains.lengths[tail] * (tail > 2 * domains.first_optional))
        if domains.edges[tail] < least:
            domains.edges[tail] = least
            moved = True
    return moved


@kernel
def return_to_root(search: Search) -> bool:
    """Also brings the root down to `search.bound`. False if the root then fails."""
    domains = search.domains
    restore(search.trail, 0)
    moved = search.settings.use_nogoods != 0 and _learn_from_path(search)
    search.path.depth = search.restarts.fails = 0
    moved |= search.inbox.count > 0
    if not read_nogoods(search.nogoods, search.inbox):
        return False
    moved |= _lower_bound_to(domains, search.bound)
    charge(domains.meter, Activity.STATE_VECTOR, domains.tasks)
    if moved and not propagate(search, EVERYTHING, 0):
        return False
    commit(search.trail)
    search.trail.top = 0
    return True
