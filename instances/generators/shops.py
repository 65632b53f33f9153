"""Random shops beyond the job shop. As in Taillard's, a job has an operation for each machine, of 1 to 99."""

from dataclasses import replace
from itertools import product

import numpy as np

from instances.errors import InputError
from instances.features import Link
from instances.generators.lehmer import Lehmer
from instances.limits import check_limit, check_percentages
from instances.model import Instance

_LONGEST = 99
MOST_MODES = 200_000
MOST_SETUPS = 2_000_000
_EXCHANGES_PER_TASK = 4


def flexible(random: Lehmer, jobs: int, machines: int, a: int, v: int) -> Instance:
    """Ten operations have `a` machines in all. A duration is `v` percent the machine's own draw, and else shared."""
    return Instance.flexible(_routes(random, jobs, machines, a, v), machines=machines)


def work_centres(random: Lehmer, jobs: int, centres: int, k: int) -> Instance:
    """Each centre has `k` identical machines."""
    check_limit(jobs * centres * k, MOST_MODES, "the number of modes")
    if not k:
        raise InputError("k counts the machines of a centre, so it must be at least 1")
    routes = _routes(random, jobs, centres, 10)
    return Instance.flexible(
        [[[(centre * k + own, time) for own in range(k)] for ((centre, time),) in route] for route in routes]
    )


def with_setups(random: Lehmer, jobs: int, machines: int, a: int, f: int, s: int) -> Instance:
    """A set-up takes up to `s`. Each job is of one of `f` families, or with none each task has set-ups of its own."""
    shop = Instance.flexible(_routes(random, jobs, machines, a), machines=machines)
    families = np.repeat([random.draw(0, f - 1) for _ in range(jobs)], machines) if f else np.arange(shop.tasks)
    by_mode = families[shop.mode_owners]
    present = [np.unique(by_mode[shop.usage[:, 1] == machine]).tolist() for machine in range(machines)]
    check_limit(sum(len(own) ** 2 for own in present), MOST_SETUPS, "the number of set-up times")
    setups = [
        (machine, earlier, later, random.draw(min(s, 1), s))
        for machine, own in enumerate(present)
        for earlier, later in product(own, own)
        if earlier != later
    ]
    return replace(shop, setups=np.array(setups, np.int64).reshape(-1, 4), families=families if f else None)


def assembly(random: Lehmer, jobs: int, machines: int, a: int) -> Instance:
    """Each job but the first makes a part, which an operation in the second half of an earlier job needs."""
    shop = Instance.flexible(_routes(random, jobs, machines, a), machines=machines)
    parts = [
        ((job + 1) * machines - 1, random.draw(0, (job - 1) // 3) * machines + random.draw(machines // 2, machines - 1))
        for job in range(1, jobs)
    ]
    return replace(shop, precedences=np.array([*shop.precedences.tolist(), *parts], np.int64).reshape(-1, 2))


def no_wait(random: Lehmer, jobs: int, machines: int, a: int, w: int) -> Instance:
    """A job waits at most `w` between two operations."""
    routes = _routes(random, jobs, machines, a)
    links = [Link(task - 1, task, least=None, most=w) for task in range(jobs * machines) if task % machines]
    return Instance.flexible(routes, machines=machines, links=links)


def with_due_dates(random: Lehmer, jobs: int, machines: int, a: int, t: int) -> Instance:
    """As in Singer and Pinedo (1998), a job is due at `t` percent of its own length."""
    routes = _routes(random, jobs, machines, a)
    due_dates = [sum(operation[0][1] for operation in route) * t // 100 for route in routes]
    weights = graded_weights(jobs)
    return Instance.flexible(
        routes, machines=machines, due_dates=due_dates, weights=weights, objective="total_tardiness"
    )


def graded_weights(jobs: int) -> list[int]:
    """Singer and Pinedo's: 4 for the first fifth of the jobs, 1 for the last fifth, and 2 for the rest."""
    return [4 if job < jobs // 5 else 2 if job < jobs - jobs // 5 else 1 for job in range(jobs)]


def open_shop(random: Lehmer, jobs: int, machines: int, e: int) -> Instance:
    """With `e` 1, all jobs are equally long and all machines equally loaded, which makes an open shop hard."""
    check_limit(jobs * machines, MOST_MODES, "the number of tasks")
    if e > 1:
        raise InputError(f"e must be 0 or 1, not {e}")
    times = [[(1 + _LONGEST) // 2 if e else random.draw(1, _LONGEST) for _ in range(machines)] for _ in range(jobs)]
    for _ in range(_EXCHANGES_PER_TASK * jobs * machines if e and min(jobs, machines) > 1 else 0):
        (one, other), (left, right) = random.distinct(jobs, 2), random.distinct(machines, 2)
        amount = random.draw(0, min(times[one][left], times[other][right]) - 1)
        for job, giver, taker in ((one, left, right), (other, right, left)):
            times[job][giver] -= amount
            times[job][taker] += amount
    return Instance.openshop(times)


def _routes(random: Lehmer, jobs: int, machines: int, a: int, v: int = 0) -> list[list[list[tuple[int, int]]]]:
    if not 10 <= a <= 10 * machines:
        raise InputError(f"a counts the machines of ten operations, so it must be from 10 to {10 * machines}, not {a}")
    check_percentages(v=v)
    check_limit(jobs * machines * a // 10, MOST_MODES, "the number of modes")

    def operation(first: int) -> list[tuple[int, int]]:
        others = random.distinct(machines - 1, a // 10 - 1 + (random.draw(0, 9) < a % 10))
        shared, eligible = random.draw(1, _LONGEST), sorted([first, *(own + (own >= first) for own in others)])
        return [(machine, (shared * (100 - v) + random.draw(1, _LONGEST) * v + 50) // 100) for machine in eligible]

    return [[operation(first) for first in random.shuffled(range(machines))] for _ in range(jobs)]
