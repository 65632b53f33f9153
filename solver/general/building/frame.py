"""What the rules of one general network share: its numbering, and the buffer that backtracking restores."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.general.conclusions import build_conclusions
from solver.general.implied import Implied
from solver.general.loads import MOST_SUPPLY
from solver.general.model import GeneralModel
from solver.general.plan import loaded_sums, machine_uses, shared_resources
from solver.general.setup_tables import setup_tables
from solver.general.variables import variables_of
from solver.model import MAX_HORIZON, Ints
from solver.native.records import buffer_of, lane_count, whole_vectors, zeros
from solver.params import Params
from solver.propagation.domains import EVERYTHING, Domains
from solver.propagation.timetable import row_length
from solver.work import build_meter


def int32s(values: Any) -> NDArray[Any]:
    return buffer_of(np.asarray(values), np.int32)


def largest_pad(model: GeneralModel, horizon: int) -> int:
    largest = max((int(table.pads.max()) for table in setup_tables(model).values()), default=0)
    return min(largest, horizon, (MAX_HORIZON - horizon) // 2)


class Frame:
    """A time past the horizon is as good as one just past it, and is cut to that so that it fits a lane."""

    def __init__(self, model: GeneralModel, implied: Implied, horizon: int, time: np.dtype, params: Params) -> None:
        self.model, self.implied, self.horizon, self.time, self.params = model, implied, horizon, time, params
        self.variables = variables = variables_of(model)
        self.span = whole_vectors(2 * len(variables.tasks), time)
        self.shadow = self.span - (2 * variables.first_option & -lane_count(time)) if len(variables.options) else 0
        self.durations = model.durations.clip(max=horizon + 1)
        self.heads = 2 * model.mode_tasks  # [mode]: the first edge of its window
        self.heads[variables.options] = self.shadow + 2 * np.arange(variables.first_option, len(variables.tasks))
        self.counts = np.bincount(model.mode_tasks[variables.options], minlength=model.tasks)
        self.uses, self.machine_resources = machine_uses(model, implied)
        self.machine_count = len(self.machine_resources) + len(implied.cliques)
        self.pad = largest_pad(model, horizon)
        self.conclusions = build_conclusions(self.span + self.shadow)
        self.meter = build_meter()
        self._choose_sums()
        self._choose_cores()
        self._lay_out()

    def _choose_sums(self) -> None:
        model = self.model
        supplies = model.capacities * np.where(model.is_renewable, float(self.horizon), 1.0)
        rows = [row for row in loaded_sums(model, self.implied) if (row * supplies).sum() <= MOST_SUPPLY]
        self.weights = np.zeros((whole_vectors(len(rows), np.int32), model.resources), np.int64)  # [sum, resource]
        self.weights[: len(rows)] = np.reshape(rows, (len(rows), model.resources))
        self.loaded = np.flatnonzero(model.is_renewable & self.weights.any(axis=0))

    def _choose_cores(self) -> None:
        model, (mode, resource, demand) = self.model, self.model.usage.T
        self.shared = shared_resources(model, self.implied)
        self.capacities = np.array([row @ model.capacities for row in self.shared], np.int64)
        demands = [np.bincount(mode, demand * row[resource], model.modes) for row in self.shared]
        self.demands = np.minimum(np.reshape(demands, (-1, model.modes)).astype(np.int64), self.capacities[:, None])
        tasks = np.unique(model.mode_tasks[self.demands.any(axis=0)])
        self.core_tasks = tasks[np.argsort(self.counts[tasks] == 0, kind="stable")]
        self.core_span = whole_vectors(2 * len(tasks), self.time)
        self.row_length = row_length(len(tasks), self.horizon, self.time) if self.shared else 0

    def _lay_out(self) -> None:
        """All that backtracking restores lies in one buffer."""
        has_options, has_steps = bool(self.shadow), self.time != np.int16
        sizes = {
            "edges": self.span + self.shadow,
            "live": (self.model.tasks + len(self.variables.jobs)) * has_options,
            "paused": self.model.tasks if self.model.can_pause.any() else 0,
            "counts": 2 * self.machine_count * has_options,
            "totals": len(self.weights) * 4 // self.time.itemsize,
            "counted": self.model.tasks if has_options and len(self.weights) else 0,
            "floors": 2 * len(self.loaded),
            "cores": self.core_span + (len(self.shared) + has_steps) * self.row_length,
            "seen": self.core_span,
            "core_counted": len(self.core_tasks) * has_options,
            "core_lengths": self.core_span * has_options,
            "core_demands": self.core_span * len(self.shared) * has_options,
        }
        firsts = np.cumsum([0, *(whole_vectors(size, self.time) for size in sizes.values())]).tolist()
        self.size, state = firsts[-1], zeros(firsts[-1], self.time)
        self.parts = {name: state[first:] for (name, size), first in zip(sizes.items(), firsts, strict=False) if size}

    def restored(self, name: str, values: Ints) -> NDArray[Any]:
        """A part of that buffer, or one of its own if nothing can change it."""
        part = self.parts[name] if name in self.parts else zeros(values.size, self.time)
        part[: values.size] = values.ravel()
        return part

    @cached_property
    def domains(self) -> Domains:
        model, variables, horizon = self.model, self.variables, self.horizon
        edges, lengths = np.zeros((2, self.span + self.shadow), np.int64)
        lengths[: 2 * len(variables.tasks)] = variables.lengths.repeat(2).clip(max=horizon + 1)
        options = self.heads[variables.options]
        for side in range(2):
            lengths[options + side] = self.durations[variables.options]
            lengths[options + side - self.shadow] = self.durations[variables.options] - 1
        edges[: 2 * model.tasks : 2] = model.releases
        edges[options - self.shadow] = self.counts[model.mode_tasks[variables.options]] == 1
        if model.deadlines is not None:
            edges[2 * variables.ends + 1] = horizon - model.deadlines
        edges[self.heads[~model.is_possible] + 1] = horizon + 1
        of_tasks = model.shortest[variables.tasks[: variables.first_job]]
        durations = np.concatenate([of_tasks, np.zeros_like(variables.jobs), self.durations[variables.options]])
        return Domains(
            tasks=len(variables.tasks),
            first_optional=variables.first_option,
            shadow=self.shadow,
            horizon=horizon,
            span=self.span,
            size=self.size,
            edges=self.restored("edges", edges.clip(0, horizon + 1)),
            lengths=buffer_of(lengths, self.time),
            durations=durations,
            edge=EVERYTHING,
            meter=self.meter,
        )
