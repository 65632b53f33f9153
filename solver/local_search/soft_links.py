"""Annealing needs links without cycles. So those that lead back, such as maximum lags, may be broken at a price."""

from dataclasses import replace

import numpy as np

from solver.general.model import GeneralModel, kept_with_model
from solver.model import Ints, inverse
from solver.native.jit import inline
from solver.native.records import Fixed, Floats, Int64s, Record
from solver.schedules.ordering import path_lengths, sequence_by
from solver.schedules.tables import margins_within
from solver.schedules.timing import Timing

NO_LINKS = np.zeros((0, 5), np.int64)


class SoftLinks(Record):
    count: Fixed
    rows: Int64s  # as in a model
    price: float  # of each unit of time


@kept_with_model
def without_cycles(model: GeneralModel) -> tuple[GeneralModel, Ints]:
    """The model with only the links that lead on, and the other links."""
    heads = path_lengths(model, model.shortest, margins_within(model, 0), 0)
    places = inverse(sequence_by(model, heads, heads))
    leads_back = places[model.links[:, 0]] > places[model.links[:, 1]]
    return replace(model, links=model.links[~leads_back]) if leads_back.any() else model, model.links[leads_back]


@inline
def _breach(links: SoftLinks, timing: Timing, link: int) -> int:
    rows, before, after = links.rows, links.rows[5 * link], links.rows[5 * link + 1]
    earlier = timing.ends[before] if rows[5 * link + 2] else timing.starts[before]
    return max(earlier + rows[5 * link + 4] - (timing.ends[after] if rows[5 * link + 3] else timing.starts[after]), 0)


@inline
def total_breach(links: SoftLinks, timing: Timing) -> int:
    total = 0
    for link in range(links.count):
        total += _breach(links, timing, link)
    return total


@inline
def add_pressures(links: SoftLinks, timing: Timing, pressures: Floats) -> None:
    for link in range(links.count):
        price = links.price * (_breach(links, timing, link) > 0)
        pressures[links.rows[5 * link]] += price
        pressures[links.rows[5 * link + 1]] -= price
