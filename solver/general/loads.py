"""The load of a weighted sum of resources, with a lane for each sum.

A mode takes its demand of a consumable, and its demand times its duration of a renewable resource. A consumable
supplies its capacity, and a renewable one its capacity from the least head to the least tail of its modes. Each task
takes at least what its cheapest option does, and an option that takes more than the rest leave is absent.
"""

from solver.general.conclusions import Conclusions, conclude
from solver.general.tasks import Tasks, is_live
from solver.native.jit import inline, kernel
from solver.native.lanes import Lanes, bits, filled, load, store, width
from solver.native.records import Fixed, Int32s, Record, Times
from solver.propagation.agenda import take
from solver.work import Activity, charge

MOST_SUPPLY = 10**9  # costs and totals stop just past it, so that the sum of two fits 32 bits


class Loads(Record):
    tasks: Tasks
    conclusions: Conclusions
    size: Fixed  # the sums, padded to whole vectors
    costs: Int32s  # [option, sum]
    regrets: Int32s  # [sum]: the most by which two options of a task differ
    totals: Int32s  # [sum]: what the tasks take at least; restored on backtracking, as are the next two
    counted: Times  # [task]: how many of its options that total knows of
    floors: Times  # [renewable resource, side]: the least head or tail of its modes
    witnesses: Int32s  # beside `floors`: the edge that was last found there
    stocks: Int32s  # [sum]: what the consumables supply
    renewables: Fixed
    rates: Int32s  # [renewable resource, sum]: its weight times its capacity
    first_user: Int32s  # [renewable resource]
    users: Int32s  # the first edges of windows
    is_due: int = 0  # 1 if a total or a supply has changed since the options were last examined


@inline
def _cost(loads: Loads, place: int, at: int) -> Lanes:
    option = (loads.tasks.options[place] - loads.tasks.domains.span) >> 1
    return load(loads.costs, option * loads.size + at)


@inline
def _cheapest(loads: Loads, first: int, end: int, at: int, least: Lanes) -> Lanes:
    for place in range(first, end):
        least = min(least, _cost(loads, place, at))
    return least


@inline
def _recount(loads: Loads, task: int) -> None:
    tasks = loads.tasks
    first, live = tasks.first_option[task], tasks.live[task]
    for at in range(0, loads.size, width(loads.totals)):
        new = _cheapest(loads, first, first + live, at, filled(loads.totals, MOST_SUPPLY + 1))
        old = _cheapest(loads, first + live, first + loads.counted[task], at, new)
        store(loads.totals, at, min(load(loads.totals, at) + new - old, MOST_SUPPLY + 1))
        charge(tasks.domains.meter, Activity.LOAD_VECTOR, loads.counted[task] + 2)
    loads.counted[task], loads.is_due = live, 1


@inline
def _raise_floor(loads: Loads, floor: int) -> None:
    domains, resource = loads.tasks.domains, floor >> 1
    witness, least = loads.witnesses[floor], domains.horizon
    if domains.edges[witness] == loads.floors[floor] and is_live(domains, witness):
        return
    for user in range(loads.first_user[resource], loads.first_user[resource + 1]):
        edge = loads.users[user] + (floor & 1)
        is_less = is_live(domains, edge) & (domains.edges[edge] < least)
        witness, least = edge if is_less else witness, domains.edges[edge] if is_less else least
    charge(domains.meter, Activity.SCALAR_STEP, loads.first_user[resource + 1] - loads.first_user[resource])
    loads.is_due |= least > loads.floors[floor]
    loads.floors[floor], loads.witnesses[floor] = least, witness


@inline
def slack_of(loads: Loads, at: int) -> Lanes:
    slack = load(loads.stocks, at) - load(loads.totals, at)
    for resource in range(loads.renewables):
        time = loads.tasks.domains.horizon - loads.floors[2 * resource] - loads.floors[2 * resource + 1]
        slack += load(loads.rates, resource * loads.size + at) * max(time, 0)
    return slack


@inline
def _drop_costly(loads: Loads, at: int, slack: Lanes) -> None:
    tasks, examined = loads.tasks, 0
    for task in range(tasks.count):
        first, live = tasks.first_option[task], tasks.live[task]
        if live > 1:
            most = _cheapest(loads, first + 1, first + live, at, _cost(loads, first, at)) + slack
            for place in range(first, first + live):
                if bits(_cost(loads, place, at) > most):
                    conclude(loads.conclusions, tasks.options[place] + 1, tasks.domains.horizon + 1)
            examined += live
    charge(tasks.domains.meter, Activity.LOAD_VECTOR, 2 * examined + tasks.count // 2)


@kernel
def filter_loads(loads: Loads) -> bool:
    """False if some sum is overloaded."""
    narrowed = loads.tasks.narrowed
    while narrowed.front < narrowed.back:
        _recount(loads, take(narrowed))
    for floor in range(2 * loads.renewables):
        _raise_floor(loads, floor)
    charge(loads.tasks.domains.meter, Activity.SCALAR_STEP, 2 * loads.renewables)
    for at in range(0, loads.size * loads.is_due, width(loads.totals)):
        slack = slack_of(loads, at)
        charge(loads.tasks.domains.meter, Activity.LOAD_VECTOR, loads.renewables + 2)
        if bits(slack < 0):
            return False
        if bits(slack < load(loads.regrets, at)):
            _drop_costly(loads, at, slack)
            if loads.conclusions.count:
                return True
    loads.is_due = 0
    return True
