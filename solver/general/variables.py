"""The numbers that the search decides, each with two edges as a classic task has.

First comes each task's start. Then comes the end of each task whose modes differ in duration. Last comes each *option*,
which is a mode of a task that has several: its variable is 0 if the option is absent, and otherwise its start plus 1.
So presence is the literal `edge >= 1`, and nogoods, workers and checkpoints need know nothing of modes.
"""

from typing import NamedTuple

import numpy as np

from solver.general.model import GeneralModel, kept_with_model
from solver.model import Ints


class Variables(NamedTuple):
    tasks: Ints  # [variable]
    lengths: Ints  # [variable]: it is at most the horizon less this, and less its tail
    ends: Ints  # [task]: the variable that its end lies `lengths[task]` after
    options: Ints  # [option]: its mode

    @property
    def first_option(self) -> int:
        return len(self.tasks) - len(self.options)


@kept_with_model
def variables_of(model: GeneralModel) -> Variables:
    tasks, varies = np.arange(model.tasks), model.shortest < model.longest
    options = np.flatnonzero(np.diff(model.first_modes)[model.mode_tasks] > 1)
    lengths = np.where(varies, 0, model.shortest), np.zeros(varies.sum(), np.int64), model.durations[options] - 1
    return Variables(
        tasks=np.concatenate([tasks, tasks[varies], model.mode_tasks[options]]),
        lengths=np.concatenate(lengths),
        ends=np.where(varies, model.tasks + varies.cumsum() - 1, tasks),
        options=options,
    )


def arcs_of(model: GeneralModel, links: Ints) -> Ints:
    """The links as rows of (variable, other variable, the least that the other is above it)."""
    variables = variables_of(model)
    before, after, from_end, to_end, lag = links.T
    gaps = lag + from_end * variables.lengths[before] - to_end * variables.lengths[after]
    ends = variables.ends
    return np.column_stack([np.where(from_end, ends[before], before), np.where(to_end, ends[after], after), gaps])
