"""Keeps each task's variables, its options and its links in step.

A *window* is a pair of edges between which a mode must run if it is present. A task with one mode has its start's own
edges. An option has a pair after the variables, and is absent once it no longer fits between them.
"""

from solver.general.members import Members, make_absent, make_present, wake_machines
from solver.native.jit import inline, kernel
from solver.native.lanes import lane_numbers, load, paired, store, where, width
from solver.native.memory import call
from solver.native.records import Fixed, Int32s, Int64s, Record, Times
from solver.propagation.agenda import Agenda, add, take
from solver.propagation.domains import Domains, highest
from solver.work import Activity, charge


class Tasks(Record):
    """An *item* is `2 * task + side`. On side 0 the start is near and the end is far, and on side 1 the reverse.

    The end of a job with a cost has two items too, after the tasks', which only have arcs.
    """

    domains: Domains
    members: Members
    count: Fixed
    jobs: Fixed
    optional_urgency: float  # how much an undecided option's move counts towards filtering its machine soon
    moved: Agenda  # of items
    narrowed: Agenda  # of the tasks that have lost an option, for the loads
    items: Int32s  # [edge]
    near: Int32s  # [item]: an edge
    far: Int32s
    live: Times  # [task]: how many of its options are not absent, or 0 if it never had any
    first_option: Int32s  # [task]
    options: Int32s  # each one's window's first edge; a task's absent ones come last
    first_arc: Int32s  # [item]
    sources: Int32s  # [arc]: an edge
    targets: Int32s
    gaps: Int64s
    can_pause: Int32s  # [task]
    paused: Times  # [task]: for how long it surely pauses; 0 until its mode is decided
    breaks_code: Fixed = 0  # settles `item`, where there are breaks
    breaks_address: Fixed = 0
    breaks: Record
    item: int = 0


@inline
def raise_edge(tasks: Tasks, edge: int, value: int) -> bool:
    """Of a start, an end or a window. False if that leaves a start or an end no value."""
    domains = tasks.domains
    if value > domains.edges[edge]:
        if value > highest(domains, edge):
            if edge < domains.span:
                return False
            value = domains.horizon + 1
        wake_machines(tasks.members, edge >> 1, (value - domains.edges[edge]) * domains.lengths[edge])
        domains.edges[edge] = value
        add(tasks.moved, tasks.items[edge])
    return True


@inline
def is_live(domains: Domains, edge: int) -> bool:
    return domains.edges[edge] <= highest(domains, edge)


@inline
def impose(tasks: Tasks, edge: int, value: int) -> bool:
    """A literal on any variable."""
    domains = tasks.domains
    if edge < 2 * domains.first_optional:
        return raise_edge(tasks, edge, value)
    window = edge + domains.shadow
    if edge & 1 == 0 and value > 0:
        task = tasks.items[window] >> 1
        for place in range(tasks.first_option[task], tasks.first_option[task] + tasks.live[task]):
            if tasks.options[place] != window:
                raise_edge(tasks, tasks.options[place] + 1, domains.horizon + 1)
    return raise_edge(tasks, window, value - 1 + (edge & 1))


@inline
def drop_option(tasks: Tasks, place: int, last: int) -> None:
    domains, head = tasks.domains, tasks.options[place]
    tasks.options[place], tasks.options[last] = tasks.options[last], head
    domains.edges[head + 1] = domains.horizon + 1 - domains.lengths[head]
    make_absent(tasks.members, head >> 1)
    charge(domains.meter, Activity.OPTION_CHANGE, 1)


@inline
def _choose(tasks: Tasks, head: int) -> None:
    domains = tasks.domains
    domains.edges[head - domains.shadow] = 1  # `show_options` adds the start
    make_present(tasks.members, head >> 1)
    wake_machines(tasks.members, head >> 1, domains.lengths[head] * domains.lengths[head])
    charge(domains.meter, Activity.OPTION_CHANGE, 1)


@inline
def keep_options(tasks: Tasks, item: int, count: int, near: int, far: int) -> bool:
    """The task's first `count` options are left, and these are the least of their edges."""
    domains, task, near_edge, far_edge = tasks.domains, item >> 1, tasks.near[item], tasks.far[item]
    if count < tasks.live[task]:
        tasks.live[task] = count
        add(tasks.moved, item ^ 1)
        add(tasks.narrowed, task)
        if count == 1:
            _choose(tasks, tasks.options[tasks.first_option[task]])
    domains.edges[near_edge], domains.edges[far_edge] = near, far - domains.lengths[2 * task]
    return is_live(domains, near_edge) & is_live(domains, far_edge)


@inline
def _settle(tasks: Tasks, item: int) -> bool:
    """Each option lies within its task's start and end, and those lie within the loosest option."""
    domains, edges, task = tasks.domains, tasks.domains.edges, item >> 1
    near, far = edges[tasks.near[item]], edges[tasks.far[item]] + domains.lengths[2 * task]
    first = place = tasks.first_option[task]
    end = first + tasks.live[task]
    weight = 1.0 if end == first + 1 else tasks.optional_urgency
    least_near = least_far = domains.horizon + 1
    charge(domains.meter, Activity.OPTION_STEP, end - first)
    while place < end:
        edge = tasks.options[place] + (item & 1)
        length = domains.lengths[edge]
        value = max(edges[edge], near, far - length)
        if value > highest(domains, edge):
            end -= 1
            if end == first:
                return False
            drop_option(tasks, place, end)
            continue
        if value > edges[edge]:
            wake_machines(tasks.members, edge >> 1, weight * (value - edges[edge]) * length)
            edges[edge] = value
        least_near, least_far = min(least_near, value), min(least_far, value + length)
        place += 1
    return keep_options(tasks, item, end - first, least_near, least_far)


@inline
def _settle_apart(tasks: Tasks, item: int) -> bool:
    tasks.item = item
    return call(tasks.breaks_code, tasks.breaks_address) != 0


@kernel
def follow_moves(tasks: Tasks, most: int) -> bool:
    """Take up to `most` moved items, since links in a cycle can push each other for as long as the horizon allows."""
    domains, moved, last = tasks.domains, tasks.moved, tasks.moved.front + most
    while moved.front < min(moved.back, last):
        item = take(moved)
        if tasks.live[item >> 1] and not (_settle_apart(tasks, item) if tasks.breaks_code else _settle(tasks, item)):
            return False
        charge(domains.meter, Activity.MOVED_ITEM, 1)
        charge(domains.meter, Activity.SCALAR_STEP, tasks.first_arc[item + 1] - tasks.first_arc[item])
        for arc in range(tasks.first_arc[item], tasks.first_arc[item + 1]):
            if not raise_edge(tasks, tasks.targets[arc], domains.edges[tasks.sources[arc]] + tasks.gaps[arc]):
                return False
    return True


@inline
def show_options(domains: Domains) -> None:
    """Bring the options' variables, which are all that the search sees of them, up to their windows."""
    edges, first = domains.edges, 2 * domains.first_optional
    for at in range(domains.span - domains.shadow, domains.span, width(edges)):
        shown, window = load(edges, at), load(edges, at + domains.shadow)
        values = where(paired(edges, 0, 1) + shown > 0, window + paired(edges, 1, 0), 0)
        values = min(values, domains.horizon - load(domains.lengths, at))
        store(edges, at, where(lane_numbers(edges) >= max(first - at, 0), values, shown))
    charge(domains.meter, Activity.STATE_VECTOR, 2 * domains.shadow // width(edges))
