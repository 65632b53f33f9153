"""What a choice of modes leaves of the consumables, and its repair when that is less than nothing."""

import numpy as np

from solver.general.model import GeneralModel
from solver.model import Ints, totals
from solver.native.jit import entry, inline, kernel
from solver.native.records import Int64s, Record
from solver.schedules.tables import Tables, random_mode, scarce_usage, tables_of
from solver.search.chance import Chance, below, build_chance

TRIES_PER_MODE = 500
WORK_PER_TRY = 40


class Stock(Record):
    tables: Tables
    chance: Chance
    modes: Int64s  # [task]
    left: Int64s  # [resource]
    weights: Int64s  # [resource]: they grow while it is short
    shortage: int = 0  # the weighted sum
    tries: int = 0  # that a repair has left


def build_stock(model: GeneralModel, modes: Ints, seed: int) -> Stock:
    mode, resource, amount = scarce_usage(model, False).T
    left = model.capacities - totals(resource, amount * (modes[model.mode_tasks[mode]] == mode), model.resources)
    return Stock(
        tables=tables_of(model),
        chance=build_chance(seed),
        modes=modes.copy(),
        left=left,
        weights=np.ones(model.resources, np.int64),
        shortage=int(-left.clip(max=0).sum()),
    )


@inline
def _spend(stock: Stock, mode: int, sign: int) -> None:
    tables = stock.tables
    for spend in range(tables.spend_starts[mode], tables.spend_starts[mode + 1]):
        resource = tables.spend_resources[spend]
        left = stock.left[resource] - sign * tables.spend_amounts[spend]
        stock.shortage += stock.weights[resource] * (min(stock.left[resource], 0) - min(left, 0))
        stock.left[resource] = left


@kernel
def switch(stock: Stock, task: int, mode: int) -> None:
    _spend(stock, stock.modes[task], -1)
    _spend(stock, mode, 1)
    stock.modes[task] = mode


@kernel
def try_a_switch(stock: Stock, allowed: int) -> None:
    """A random one, which stays if it changes the shortage by at most `allowed`."""
    task = below(stock.chance, stock.tables.tasks)
    mode, shortage = stock.modes[task], stock.shortage
    switch(stock, task, random_mode(stock.tables, stock.chance, task))
    if stock.shortage > shortage + allowed:
        switch(stock, task, mode)


@kernel
def repair(stock: Stock) -> int:
    """The growing weights lead out of local minima, as in Morris's breakout method (1993)."""
    tables = stock.tables
    while stock.shortage and stock.tries > 0:
        before, tries = stock.shortage, tables.option_starts[tables.tasks]
        for _ in range(tries):
            if stock.shortage:
                try_a_switch(stock, -below(stock.chance, 2))
        stock.tries -= tries + tables.resources
        if stock.shortage == before:
            for resource in range(tables.resources):
                stock.weights[resource] += stock.left[resource] < 0
                stock.shortage -= min(stock.left[resource], 0)
    return 0


def affordable(model: GeneralModel, modes: Ints, seed: int, most_tries: int) -> tuple[Ints | None, int]:
    """Modes like these for which the consumables suffice, if it finds any, and the work that it took."""
    stock = build_stock(model, modes, seed)
    stock.tries = tries = min(TRIES_PER_MODE * model.modes, most_tries)
    if stock.shortage:
        entry(repair)(stock)
    return None if stock.shortage else stock.modes, WORK_PER_TRY * (tries - stock.tries)
