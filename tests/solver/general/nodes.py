"""The general network at one node of a search, as each mode's window."""

from typing import NamedTuple

import numpy as np

from solver import Params
from solver.general.building.frame import Frame
from solver.general.building.network import build_general
from solver.general.model import GeneralModel, ends_of, horizon_for
from solver.general.plan import implied_by
from solver.native.jit import entry
from solver.propagation.domains import EVERYTHING

STRONGEST = Params(energy_backoff=0, load_count=64, pool_count=2, clique_count=4)


class Window(NamedTuple):
    task: int
    est: int
    lct: int
    duration: int
    is_present: bool

    @property
    def ect(self):
        return self.est + self.duration

    @property
    def lst(self):
        return self.lct - self.duration


class Node:
    def __init__(self, instance, bound, bits, params=STRONGEST):
        from solver.general.network import propagate

        self.model, self.bound = GeneralModel.of(instance), bound
        self.horizon = horizon_for(self.model, bound)
        self.implied = implied_by(self.model, params)
        self.frame = Frame(self.model, self.implied, self.horizon, np.dtype(f"int{bits}"), params)
        self.network, self.domains = build_general(self.frame), self.frame.domains
        self.domains.budget = bound
        self._propagate = entry(propagate, bits)

    def impose(self, edge=EVERYTHING, value=0):
        self.domains.edge, self.domains.value = edge, value
        return bool(self._propagate(self.network))

    def save(self):
        return self.domains.edges.copy()

    def restore(self, saved):
        self.domains.edges[:] = saved

    def domain(self, variable):
        head, tail = self.domains.edges[2 * variable : 2 * variable + 2].tolist()
        return head, self.horizon - int(self.domains.lengths[2 * variable]) - tail

    def split(self, variable, pivot, is_above):
        """The literal `variable > pivot`, or its opposite."""
        tail = self.horizon - int(self.domains.lengths[2 * variable]) - pivot
        return (2 * variable, pivot + 1) if is_above else (2 * variable + 1, tail)

    def values(self, starts, modes):
        """Each variable's, in a schedule."""
        variables, model = self.frame.variables, self.model
        ends = ends_of(model, starts, modes)
        jobs = model.costs.job_ends(ends)[variables.jobs] if model.costs else variables.jobs
        ends = ends[variables.tasks[model.tasks : variables.first_job]]
        options = np.where(np.isin(variables.options, modes), starts[model.mode_tasks[variables.options]] + 1, 0)
        return np.concatenate([starts, ends, jobs, options]).tolist()

    def windows(self):
        """By mode, for those that are not absent."""
        edges, model = self.domains.edges.tolist(), self.model
        rows = zip(model.mode_tasks.tolist(), self.frame.heads.tolist(), model.durations.tolist(), strict=True)
        live = {
            mode: (task, edges[head], self.horizon - edges[head + 1], duration)
            for mode, (task, head, duration) in enumerate(rows)
            if edges[head] + duration + edges[head + 1] <= self.horizon
        }
        tasks = [row[0] for row in live.values()]
        return {mode: Window(*row, tasks.count(row[0]) == 1) for mode, row in live.items()}
