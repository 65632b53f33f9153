"""Whole plants, in minutes from the start of a Monday's first shift."""

from itertools import product

import numpy as np

from instances.errors import InputError
from instances.generators.lehmer import Lehmer
from instances.generators.shops import MOST_MODES, MOST_SETUPS, graded_weights
from instances.limits import check_limit, check_percentages
from instances.model import Instance

_SHIFT, _DAY, _WORKDAYS = 480, 1440, 5
_PIECE_TIMES, _QUANTITIES, _SLOWNESS, _SETUPS = (2, 10), (5, 35), (100, 130), (15, 90)  # slowness is in percent
_MEAN_RUN = 138  # follows from those
_RELEASED_AT_ONCE = 10  # percent
_MOST_BREAKS = 1_000_000

Route = list[tuple[int, list[tuple[int, int]]]]  # for each step: a piece's time, and its (machine, slowness) pairs


def plant(random: Lehmer, jobs: int, centres: int, k: int, f: int, t: int, p: int) -> Instance:
    """Each job is an order for one of `f` families, whose route visits every centre of `k` machines.

    Orders arrive about as fast as the plant could run them with no set-ups. One is due `t` percent of its own run time
    after that, and `p` percent of the operations pause over breaks.
    """
    if not (k and f):
        raise InputError("k counts the machines of a centre and f the families, so both must be at least 1")
    check_percentages(p=p)
    machines = centres * k
    check_limit(jobs * machines, MOST_MODES, "the number of modes")
    check_limit(machines * f * f, MOST_SETUPS, "the number of set-up times")
    shifts = [1 if own % 3 == 2 else 2 for own in range(k)]
    days = -(-jobs * _MEAN_RUN // (_SHIFT * sum(shifts)))
    covered = 3 * days + 2 * centres + 2 * _WORKDAYS
    check_limit(machines * covered, _MOST_BREAKS, "the number of breaks")

    routes = [_route(random, centres, k) for _ in range(f)]
    families = [random.draw(0, f - 1) for _ in range(jobs)]
    orders = [_order(routes[family], random.draw(*_QUANTITIES)) for family in families]
    arrivals = [0 if random.draw(1, 100) <= _RELEASED_AT_ONCE else random.draw(0, days - 1) for _ in range(jobs)]
    allowed = [sum(min(time for _, time in step) for step in order) * t // 100 for order in orders]
    return Instance.flexible(
        orders,
        machines=machines,
        families=np.repeat(families, centres),
        setups={machine: _change_overs(random, f) for machine in range(machines)},
        releases=[_morning(day) for day in arrivals],
        due_dates=[_after(day, minutes) for day, minutes in zip(arrivals, allowed, strict=True)],
        weights=graded_weights(jobs),
        breaks={machine: _breaks(random, shifts[machine % k], days, covered) for machine in range(machines)},
        pauses=[random.draw(1, 100) <= p for _ in range(jobs * centres)],
        objective="total_tardiness",
    )


def _route(random: Lehmer, centres: int, k: int) -> Route:
    """A step can use at least two of its centre's machines."""
    route = []
    for centre in random.shuffled(range(centres)):
        own = sorted(random.distinct(k, random.draw(min(k, 2), k)))
        route.append((random.draw(*_PIECE_TIMES), [(centre * k + one, random.draw(*_SLOWNESS)) for one in own]))
    return route


def _order(route: Route, quantity: int) -> list[list[tuple[int, int]]]:
    return [[(machine, quantity * time * slowness // 100) for machine, slowness in own] for time, own in route]


def _change_overs(random: Lehmer, families: int) -> np.ndarray:
    times = [0 if one == other else random.draw(*_SETUPS) for one, other in product(range(families), repeat=2)]
    return np.reshape(times, (families, families))


def _morning(workday: int) -> int:
    week, day = divmod(workday, _WORKDAYS)
    return (7 * week + day) * _DAY


def _after(workday: int, minutes: int) -> int:
    """That many minutes of two-shift work after the day begins."""
    days, rest = divmod(minutes, 2 * _SHIFT)
    return _morning(workday + days) + rest


def _breaks(random: Lehmer, shifts: int, days: int, covered: int) -> list[tuple[int, int]]:
    """Nights and weekends, and half a shift of maintenance."""
    stop = _after(random.draw(0, days - 1), random.draw(0, _SHIFT // 2))
    return [
        (stop, stop + _SHIFT // 2),
        *((_morning(day) + shifts * _SHIFT, _morning(day + 1)) for day in range(covered)),
    ]
