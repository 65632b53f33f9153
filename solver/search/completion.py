"""With no choice open: try to finish a schedule greedily (SetTimes), and make finer choices if that fails."""

from solver.native.jit import inline, kernel
from solver.propagation.domains import EVERYTHING, Domains, highest
from solver.search.branching import propagate_network
from solver.search.choices import split_domains
from solver.search.ranking import NONE
from solver.search.ratings import rescore_all
from solver.search.state import Phase, Search
from solver.search.trail import restore
from solver.work import Activity, charge


@inline
def _may_be_absent(domains: Domains, task: int) -> bool:
    return task >= domains.first_optional and domains.edges[2 * task] == 0


@inline
def _next_task(search: Search) -> int:
    """The unfixed task that can start first; of equals, the one that must."""
    domains, best, lowest = search.domains, NONE, 1 << 62
    for task in range(domains.tasks):
        head, latest = domains.edges[2 * task], highest(domains, 2 * task)
        urgency = head << 31 | latest
        if head < latest and search.choices.decisive[task] and urgency < lowest:
            best, lowest = task, urgency
    charge(domains.meter, Activity.SCALAR_STEP, domains.tasks >> 1)
    return best


@inline
def _refine(search: Search) -> Phase:
    path = search.path
    restore(search.trail, search.trail.top)
    added = split_domains(search.choices)
    if added < 0:
        return Phase.OUT_OF_MEMORY
    for depth in range(path.depth):
        path.branches[depth] = 2 * search.choices.moves[path.branches[depth] >> 1] + (path.branches[depth] & 1)
    rescore_all(search)
    search.failed_at_once = 0
    return Phase.DESCEND if added else Phase.BACKTRACK  # with every task fixed, the node itself has failed


@kernel
def complete(search: Search) -> Phase:
    """Fix one more task."""
    domains, task = search.domains, _next_task(search)
    if task == NONE:
        # Earlier propagations may have stopped short.
        domains.thorough = 1
        feasible = propagate_network(search, EVERYTHING, 0)
        domains.thorough = 0
    elif _may_be_absent(domains, task):
        feasible = propagate_network(search, 2 * task, 1)
    else:
        tail = 2 * task + 1
        feasible = propagate_network(search, tail, highest(domains, tail))
    if not feasible:
        return _refine(search)
    return Phase.SOLVED if task == NONE else Phase.COMPLETE
