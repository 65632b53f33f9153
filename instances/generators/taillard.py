"""Taillard's 80 job shops, regenerated from his published seeds."""

from functools import cache

from instances.data import read_rows
from instances.generators.lehmer import Lehmer
from instances.model import Instance

_LONGEST_TASK = 99


@cache
def _seeds() -> dict[str, dict[str, int]]:
    rows = {row.pop("name"): row for row in read_rows("taillard_seeds.csv")}
    return {name: {column: int(cell) for column, cell in row.items()} for name, row in rows.items()}


def taillard_names() -> list[str]:
    return list(_seeds())


def taillard(name: str) -> Instance:
    """One of `ta01` to `ta80`."""
    return _generate(name, **_seeds()[name])


def _generate(name: str, *, jobs: int, machines: int, time_seed: int, machine_seed: int) -> Instance:
    times, orders = Lehmer(time_seed), Lehmer(machine_seed)
    routes = [orders.shuffled(range(machines)) for _ in range(jobs)]
    tasks = [[(machine, times.draw(1, _LONGEST_TASK)) for machine in route] for route in routes]
    return Instance.jobshop(tasks, name=name)
