"""A job shop so loose that no branch fails, and each local rating can be worked out by hand."""

import numpy as np

from instances import Instance
from solver import Ratings
from tests.solver.search.runs import PLAIN, start

BOUND = 100
LATER, EARLIER = 0, 1
ONE_PIVOT_EACH = PLAIN.replace(length_step_ratio=30, max_initial_choices_per_variable=1)


def toy(*chains):
    """A job for each (tasks before, tasks after) its one task on the shared machine. That task has the job's choice.

    Its later branch shrinks 1 + `after` domains, and its earlier branch 1 + `before`.
    """
    others = iter(range(1, 100))
    jobs = [
        [*(next(others) for _ in range(before)), 0, *(next(others) for _ in range(after))] for before, after in chains
    ]
    return Instance.jobshop([[(machine, 1) for machine in job] for job in jobs])


def toy_run(instance, ratings=None, seed=0, **changes):
    """`ratings` has a row for each job: (later branch, earlier branch)."""
    run = start(instance, BOUND, ONE_PIVOT_EACH.replace(**changes), seed)
    return rated(run, ratings) if ratings else run


def rated(run, ratings):
    known = run.ratings()
    run.adopt(Ratings(known.tasks, known.pivots, np.array(ratings, float), known.counts))
    return run


def pretend_selected(run, picks):
    run.search.choices.picks[: len(picks)], run.search.tally.selections = picks, sum(picks)


def next_node(run):
    """Take one step down, and return the (job, side) of each branch that was rated."""
    before = run.ratings().counts
    run.proceed(1)
    return [tuple(branch) for branch in np.argwhere(run.ratings().counts != before).tolist()]
