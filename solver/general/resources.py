"""Renewable resources that several tasks can share, filtered by the rules of the dense network.

Those rules see each task's *core*: its window, with the least duration and the least demands among its options. Each
undecided option must also fit beside the other tasks' compulsory parts.
"""

from solver.general.conclusions import Conclusions, conclude
from solver.general.tasks import Tasks
from solver.native.jit import inline, kernel
from solver.native.lanes import EVEN_BITS, bits, load, lowest_bit, paired, swapped, where, width
from solver.native.memory import skip
from solver.native.records import Fixed, Int32s, Record, Times
from solver.propagation.dense import ENERGY, Dense, absorb_changes, fit_tasks
from solver.propagation.domains import FAILED, highest
from solver.propagation.energy import filter_by_energy
from solver.propagation.profile import first_fit, occupy
from solver.work import Activity, charge


class Resources(Record):
    """All of `cores` that changes lies among the network's domains, and so is restored with them."""

    tasks: Tasks
    conclusions: Conclusions
    cores: Dense
    sources: Int32s  # [edge of a core]: the network's edge
    flexible: Fixed  # the first so many cores have options
    counted: Times  # [core]: the `_state_of` its task that it was made from
    # The rest is by the edges of the options' windows, counted from the first.
    core_heads: Int32s
    demands: Times  # [resource, edge]
    using: Times
    fitted: Times  # where it was last found to fit
    # The times at which the profile has fallen since the options were last fitted.
    changed_from: int = 0
    changed_to: int = 0


@kernel
def _shift_part(cores: Dense, head: int, sign: int) -> None:
    """Add a core's compulsory part, as it was last seen, to the profile (1) or take it away (-1)."""
    table, domains = cores.table, cores.domains
    start, end = (
        domains.horizon - domains.lengths[head] - cores.seen[head + 1],
        cores.seen[head] + domains.lengths[head],
    )
    for turn in range(2 if start < end else 0):
        for edge in range(head, head + table.resources * domains.span, domains.span):
            table.demands[edge] = table.demands[edge + 1] = sign * table.demands[edge]
        if turn == 0:
            occupy(table, head, start, end, 0, 0)


@inline
def _state_of(tasks: Tasks, task: int) -> int:
    """It falls whenever the task loses an option or gains a sure pause."""
    return tasks.live[task] - tasks.paused[task]


@inline
def _remake_core(resources: Resources, core: int, task: int) -> None:
    tasks, cores, table, head = resources.tasks, resources.cores, resources.cores.table, 2 * core
    domains, places = tasks.domains, range(tasks.first_option[task], tasks.first_option[task] + tasks.live[task])
    _shift_part(cores, head, -1)
    length = domains.horizon
    for place in places:
        length = min(length, domains.lengths[tasks.options[place]] + tasks.paused[task])
    cores.domains.lengths[head] = cores.domains.lengths[head + 1] = length
    cores.seen[head] = cores.seen[head + 1] = -length - 1  # so it had no compulsory part
    for resource in range(table.resources):
        demand, edge = table.capacities[resource], resource * cores.domains.span + head
        for place in places:
            demand = min(demand, resources.demands[resource * domains.shadow + tasks.options[place] - domains.span])
        table.demands[edge] = table.demands[edge + 1] = demand
    resources.counted[core] = _state_of(tasks, task)
    charge(domains.meter, Activity.SCALAR_STEP, 2 * (table.resources + 1) * (tasks.live[task] + 1))


@inline
def update_cores(resources: Resources) -> None:
    tasks, cores = resources.tasks, resources.cores
    for edge in range(2 * cores.domains.tasks):
        cores.domains.edges[edge] = cores.relations.wanted[edge] = tasks.domains.edges[resources.sources[edge]]
    for core in range(resources.flexible):
        task = resources.sources[2 * core] >> 1
        if resources.counted[core] != _state_of(tasks, task):
            _remake_core(resources, core, task)
    charge(tasks.domains.meter, Activity.GATHERED_EDGE, 2 * cores.domains.tasks + resources.flexible)


@inline
def report_cores(resources: Resources) -> None:
    edges, wanted = resources.cores.domains.edges, resources.cores.relations.wanted
    for at in range(0, resources.cores.domains.span, width(edges)):
        raised = bits(load(wanted, at) > load(edges, at))
        while raised:
            edge = at + lowest_bit(raised)
            raised &= raised - 1
            conclude(resources.conclusions, resources.sources[edge], wanted[edge])


@inline
def _fit_side(resources: Resources, at: int, due: int, side: int) -> None:
    domains, cores, table = resources.tasks.domains, resources.cores, resources.cores.table
    while due:
        place = at + lowest_bit(due)
        due &= due - 1
        edge, head, demands = domains.span + place, resources.core_heads[place], skip(resources.demands, place - side)
        start, length = domains.edges[edge], domains.lengths[edge]
        end = highest(domains, edge) + length
        has_part = highest(cores.domains, head) < cores.domains.edges[head] + cores.domains.lengths[head]
        if has_part:
            _shift_part(cores, head, -1)
        start = first_fit(table, demands, domains.shadow, start, length, end, side)
        if has_part:
            _shift_part(cores, head, 1)
        resources.fitted[place] = start if start + length <= end else -1
        if start > domains.edges[edge]:
            conclude(resources.conclusions, edge, start)
        charge(domains.meter, Activity.FIT_VECTOR, table.resources + 4)


@kernel
def fit_options(resources: Resources) -> None:
    """Those that have moved, and those under which the profile has."""
    domains, edges = resources.tasks.domains, resources.tasks.domains.edges
    changed_from = paired(edges, resources.changed_from, domains.horizon - resources.changed_to)
    changed_to = domains.horizon - swapped(changed_from)
    for at in range(0, domains.shadow, width(edges)):
        own, lengths = load(edges, domains.span + at), load(domains.lengths, domains.span + at)
        shown = load(edges, domains.span - domains.shadow + at)
        is_open = (where(paired(edges, 1, 0) > 0, shown, swapped(shown)) == 0) & (load(resources.using, at) != 0)
        touched = (own < changed_to) & (own + lengths > changed_from) | (own != load(resources.fitted, at))
        due = bits(is_open & touched & (own + lengths <= domains.horizon - swapped(own)))
        _fit_side(resources, at, due & EVEN_BITS, 0)
        _fit_side(resources, at, due & ~EVEN_BITS, 1)
    resources.changed_from, resources.changed_to = domains.horizon, 0
    charge(domains.meter, Activity.STATE_VECTOR, 4 * domains.shadow // width(edges))


@inline
def fit_cores(resources: Resources) -> bool:
    """False if the compulsory parts overload a resource."""
    cores, table = resources.cores, resources.cores.table
    charge(cores.domains.meter, Activity.ROUND, 1)
    charge(cores.domains.meter, Activity.STATE_VECTOR, 6 * cores.domains.span // width(table.demands))
    if not absorb_changes(cores):
        return False
    resources.changed_from = min(resources.changed_from, table.changed_from)
    resources.changed_to = max(resources.changed_to, table.changed_to)
    fit_tasks(cores)
    return True


@kernel
def filter_resources(resources: Resources) -> bool:
    """The rules run from the cheapest, until one concludes something. False if a resource is overloaded."""
    update_cores(resources)
    if not fit_cores(resources):
        return False
    report_cores(resources)
    if resources.conclusions.count == 0 and resources.flexible:
        fit_options(resources)
    if resources.conclusions.count == 0 and resources.cores.level >= ENERGY:
        if filter_by_energy(resources.cores.energy) == FAILED:
            return False
        report_cores(resources)
    return True
