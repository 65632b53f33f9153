"""The search as a series of short steps. It can pause between any two, and that changes nothing."""

from solver.certificates.format import FAIL, RESTART_TOKEN
from solver.native.jit import inline, kernel
from solver.propagation.domains import EVERYTHING
from solver.search.branching import FAILED, guided_branch, propagate, try_branch
from solver.search.choices import edge_of, reset_ratings
from solver.search.completion import complete
from solver.search.inbox import read_assumptions
from solver.search.log import note, note_branch
from solver.search.ranking import NONE, best_choice
from solver.search.ratings import clip_counts, rescore_all, reward_both_failing
from solver.search.restarts import grow_limit, reset_limit, return_to_root
from solver.search.selection import select_branch
from solver.search.state import UNGUIDED, Phase, Search
from solver.search.trail import commit, is_full, restore
from solver.work import Activity, charge


@inline
def _start(search: Search) -> Phase:
    if not search.rated:
        for choice in range(search.choices.count):
            reset_ratings(search.choices, choice)
    search.is_scored = 0
    reset_limit(search)
    return Phase.DESCEND


@inline
def _descend(search: Search) -> Phase:
    if is_full(search.trail):
        return Phase.OUT_OF_MEMORY
    greedy = best_choice(search.ranking)
    if greedy == NONE:
        return Phase.COMPLETE
    branch, fails = select_branch(search, greedy)
    if search.is_guided and not fails:
        branch = guided_branch(search, branch)
    fails = fails or try_branch(search, branch) == FAILED
    path = search.path
    path.branches[path.depth], path.seconds[path.depth], path.tops[path.depth] = branch, 0, search.trail.top
    path.depth += 1
    note_branch(search.log, edge_of(search.choices, branch), search.choices.thresholds[branch])
    search.failed_at_once = fails
    if fails:
        return Phase.BACKTRACK
    commit(search.trail)
    return Phase.DESCEND


@inline
def _backtrack(search: Search) -> Phase:
    """The node at the end of the path has failed: take the deepest branch that is still untried."""
    path = search.path
    charge(search.domains.meter, Activity.FAIL, 1)
    note(search.log, FAIL)
    search.tally.fails += 1
    search.restarts.fails += 1
    while path.depth > 0 and path.seconds[path.depth - 1]:
        path.depth -= 1
    if path.depth == 0:
        return Phase.INFEASIBLE
    depth = path.depth - 1
    path.branches[depth] ^= 1
    path.seconds[depth] = 1
    if search.restarts.fails >= search.restarts.limit and not search.in_team:
        return Phase.RESTART
    restore(search.trail, path.tops[depth])
    path.depth = depth
    fails = try_branch(search, path.branches[depth]) == FAILED
    path.depth = depth + 1
    if fails and search.failed_at_once:
        reward_both_failing(search, path.branches[depth] >> 1)
    search.failed_at_once = 0
    if fails:
        return Phase.BACKTRACK
    commit(search.trail)
    return Phase.DESCEND


@inline
def _restart(search: Search) -> Phase:
    settings = search.settings
    note(search.log, RESTART_TOKEN)
    if search.phase == Phase.RESTART:
        search.restarts.count += 1
        search.epsilon *= 1 - settings.epsilon_decay
        grow_limit(search)
        is_its_turn = (search.restarts.round - 1) * settings.guided_share % 1 < settings.guided_share
        search.is_guided = is_its_turn and search.guide[0] != UNGUIDED
        clip_counts(search, settings.max_counter_after_restart)
    elif search.phase == Phase.TIGHTEN:
        clip_counts(search, settings.max_counter_after_solution)
        if settings.reset_restarts_after_solution:
            reset_limit(search)
    return Phase.DESCEND if return_to_root(search) else Phase.INFEASIBLE


@inline
def _assume(search: Search) -> Phase:
    """Go to a node of another worker's tree, with that worker's ratings."""
    path = search.path
    restore(search.trail, 0)
    path.depth, search.failed_at_once = path.assumed, 0
    for depth in range(path.depth):
        path.branches[depth], path.seconds[depth] = 0, 1
    if not (read_assumptions(search.domains, search.assumptions) and propagate(search, EVERYTHING, 0)):
        note(search.log, FAIL)
        return Phase.INFEASIBLE
    commit(search.trail)
    return Phase.DESCEND


@kernel
def advance(search: Search) -> int:
    """Step until the search ends or a pause is due."""
    if search.phase == Phase.START:
        search.phase = _start(search).value
    if not search.is_scored:
        rescore_all(search)
        search.is_scored = 1
    while search.domains.meter.ticks < search.pause_ticks and search.tally.branches < search.pause_branches:
        if search.log.count > search.log.room:
            break
        if search.phase == Phase.DESCEND:
            phase = _descend(search)
        elif search.phase == Phase.BACKTRACK:
            phase = _backtrack(search)
        elif search.phase == Phase.COMPLETE:
            phase = complete(search)
        elif Phase.RESTART <= search.phase <= Phase.READ_NOGOODS:
            phase = _restart(search)
        elif search.phase == Phase.ASSUME:
            phase = _assume(search)
        else:
            break
        search.phase = phase.value
    return search.phase
