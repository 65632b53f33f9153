"""The numbers that the search decides, each with two edges as a classic task has.

First comes each task's start. Then comes the end of each task whose length can vary, and that of each job with a cost.
Last comes each *option*, which is a mode of a task that has several, or has breaks: its variable is 0 if the option is
absent, and otherwise its start plus 1. So presence is the literal `edge >= 1`, and nogoods, workers and checkpoints
need know nothing of modes.
"""

from typing import NamedTuple

import numpy as np

from solver.general.model import GeneralModel, Schedule, ends_of, kept_with_model
from solver.model import Ints


class Variables(NamedTuple):
    tasks: Ints  # [variable]; the jobs are numbered on from the tasks
    lengths: Ints  # [variable]: it is at most the horizon less this, and less its tail
    ends: Ints  # [task]: the variable that its end lies `lengths[task]` after
    options: Ints  # [option]: its mode
    jobs: Ints  # those with a cost

    @property
    def first_option(self) -> int:
        return len(self.tasks) - len(self.options)

    @property
    def first_job(self) -> int:
        return self.first_option - len(self.jobs)


@kept_with_model
def variables_of(model: GeneralModel) -> Variables:
    tasks, varies = np.arange(model.tasks), model.shortest < model.longest_spans
    options = np.flatnonzero((np.diff(model.first_modes)[model.mode_tasks] > 1) | (model.calendars.of_modes > 0))
    costs = model.costs
    jobs = np.unique(costs.jobs[costs.weights[costs.jobs] > 0]) if costs else tasks[:0]
    moments = np.concatenate([tasks[varies], model.tasks + np.arange(len(jobs))])
    lengths = np.where(varies, 0, model.shortest), np.zeros_like(moments), model.durations[options] - 1
    return Variables(
        tasks=np.concatenate([tasks, moments, model.mode_tasks[options]]),
        lengths=np.concatenate(lengths),
        ends=np.where(varies, model.tasks + varies.cumsum() - 1, tasks),
        options=options,
        jobs=jobs,
    )


def values_in(model: GeneralModel, schedule: Schedule) -> Ints:
    """[variable]: what it is in a schedule."""
    variables, ends = variables_of(model), ends_of(model, *schedule)
    owners = model.mode_tasks[variables.options]
    return np.concatenate(
        [
            schedule.starts,
            ends[variables.tasks[model.tasks : variables.first_job]],
            model.costs.job_ends(ends)[variables.jobs] if model.costs else variables.jobs,
            (schedule.starts[owners] + 1) * (schedule.modes[owners] == variables.options),
        ]
    )


def arcs_of(model: GeneralModel, links: Ints) -> Ints:
    """The links as rows of (variable, other variable, the least that the other is above it)."""
    variables = variables_of(model)
    before, after, from_end, to_end, lag = links.T
    gaps = lag + from_end * variables.lengths[before] - to_end * variables.lengths[after]
    ends = variables.ends
    return np.column_stack([np.where(from_end, ends[before], before), np.where(to_end, ends[after], after), gaps])


def job_arcs(model: GeneralModel) -> Ints:
    """Likewise: a job ends no earlier than its last tasks, and with the last one if there is no doubt which that is."""
    variables, costs = variables_of(model), model.costs
    if costs is None:
        return np.zeros((0, 3), np.int64)
    before, after = model.precedences.T
    is_last = costs.weights[costs.jobs] > 0
    is_last[before[costs.jobs[before] == costs.jobs[after]]] = False
    tasks = np.flatnonzero(is_last)
    jobs = np.searchsorted(variables.jobs, costs.jobs[tasks])
    arcs = np.column_stack([variables.ends[tasks], variables.first_job + jobs, variables.lengths[tasks]])
    return np.concatenate([arcs, arcs[np.bincount(jobs)[jobs] == 1][:, (1, 0, 2)] * (1, 1, -1)])
