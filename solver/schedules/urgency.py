"""Rules of thumb for the order in which to place the tasks when jobs pay for ending late."""

from collections.abc import Iterator

import numpy as np

from solver.general.costs import JobCosts
from solver.general.model import GeneralModel
from solver.model import Ints, inverse, totals
from solver.schedules.ordering import path_lengths


def urgencies(model: GeneralModel, costs: JobCosts, heads: Ints) -> Iterator[Ints]:
    """Keys by task, the lowest first: blends of the earliest due date and the weighted shortest processing time."""
    lengths = totals(costs.jobs, model.shortest, len(costs.dates))
    dates = np.where(costs.weights > 0, np.maximum(costs.dates, costs.job_ends(heads + model.shortest)), model.horizon)
    ratios = np.where(costs.weights > 0, lengths / costs.weights.clip(min=1), np.inf)
    by_date, by_ratio = inverse(np.lexsort((ratios, dates))), inverse(np.lexsort((dates, ratios)))
    for share in (2, 4, 0, 1, 3):
        yield inverse(np.argsort(share * by_ratio + (4 - share) * by_date, kind="stable"))[costs.jobs]
    # Task by task, the least slack first.
    tails = np.column_stack([np.zeros(model.tasks, np.int64), dates.max() - dates[costs.jobs]]).ravel()
    yield -path_lengths(model, model.shortest, tails, 1) - model.shortest
