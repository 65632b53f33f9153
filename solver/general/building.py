"""Fills the general network's records for one bound."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.general.changeovers import NO_TABLE, Changeovers
from solver.general.conclusions import build_conclusions
from solver.general.cycles import Cycles
from solver.general.implied import Implied
from solver.general.loads import MOST_SUPPLY, Loads
from solver.general.members import Members
from solver.general.model import GeneralModel, Schedule
from solver.general.network import General
from solver.general.optional_lanes import ORDERED, OptionalLanes
from solver.general.plan import loaded_sums, machine_uses, shared_resources
from solver.general.resources import Resources, filter_resources
from solver.general.setup_tables import setup_tables
from solver.general.setups import TRIANGULAR, WITH_DETOURS, Setups
from solver.general.tasks import Tasks
from solver.general.variables import arcs_of, variables_of
from solver.general.weighing import amounts_of
from solver.model import MAX_HORIZON, Flags, Ints, group_starts
from solver.native.jit import entry
from solver.native.records import address_of, buffer_of, lane_count, scratch_for, whole_vectors, zeros
from solver.params import Params
from solver.propagation.agenda import build_agenda
from solver.propagation.backoff import build_backoff
from solver.propagation.dense import DISJUNCTIVE, ENERGY, Dense
from solver.propagation.domains import EVERYTHING, Domains
from solver.propagation.machine_lanes import PAIRWISE
from solver.propagation.machines import build_machines
from solver.propagation.relations import Relations
from solver.propagation.timetable import Timetable, row_length
from solver.propagation.urgency import build_urgency
from solver.propagation.windows import build_energy
from solver.work import build_meter

MOST_CORES_IN_PAIRS = 512
MOST_ENERGY = 2_000_000_000  # a capacity times the horizon


def _int32s(values: Any) -> NDArray[Any]:
    return buffer_of(np.asarray(values), np.int32)


def largest_pad(model: GeneralModel, horizon: int) -> int:
    largest = max((int(table.pads.max()) for table in setup_tables(model).values()), default=0)
    return min(largest, horizon, (MAX_HORIZON - horizon) // 2)


class Builder:
    """A time past the horizon is as good as one just past it, and is cut to that so that it fits a lane."""

    def __init__(self, model: GeneralModel, implied: Implied, horizon: int, time: np.dtype, params: Params) -> None:
        self.model, self.implied, self.horizon, self.time, self.params = model, implied, horizon, time, params
        self.variables = variables = variables_of(model)
        self.span = whole_vectors(2 * len(variables.tasks), time)
        self.shadow = (self.span - (2 * variables.first_option & -lane_count(time))) * bool(len(variables.options))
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
            "live": self.model.tasks * has_options,
            "counts": 2 * self.machine_count * has_options,
            "totals": len(self.weights) * 4 // self.time.itemsize,
            "counted": self.model.tasks * has_options * bool(len(self.weights)),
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

    def _restored(self, name: str, values: Ints) -> NDArray[Any]:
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
        if model.deadlines is not None:
            edges[2 * variables.ends + 1] = horizon - model.deadlines
        edges[self.heads[~model.is_possible] + 1] = horizon + 1
        durations = np.concatenate(
            [model.shortest[variables.tasks[: variables.first_option]], self.durations[variables.options]]
        )
        return Domains(
            tasks=len(variables.tasks),
            first_optional=variables.first_option,
            shadow=self.shadow,
            horizon=horizon,
            span=self.span,
            size=self.size,
            edges=self._restored("edges", edges.clip(0, horizon + 1)),
            lengths=buffer_of(lengths, self.time),
            durations=durations,
            edge=EVERYTHING,
            meter=self.meter,
        )

    @cached_property
    def members(self) -> Members:
        """Tasks with one mode are present from the start, and so come first."""
        machine, mode = self.uses.T
        firsts, is_single = group_starts(machine, self.machine_count), self.counts[self.model.mode_tasks[mode]] == 0
        pads = np.zeros((len(mode), 2), np.int64)
        has_detours = np.zeros(self.machine_count, bool)
        for resource, table in setup_tables(self.model).items():
            number = np.searchsorted(self.machine_resources, resource)
            has_detours[number] = (table.shortest < table.direct).any()
            pads[firsts[number] : firsts[number + 1]] = table.pads.clip(max=self.pad)
        uses = np.lexsort((~is_single, machine))
        own_uses = np.argsort(self.heads[mode], kind="stable")
        present = np.bincount(machine[is_single], minlength=self.machine_count)
        return Members(
            urgency=build_urgency(self.meter, self.machine_count),
            counts=self._restored("counts", np.column_stack([present, np.diff(firsts)])),
            firsts=_int32s(firsts),
            has_detours=_int32s(has_detours),
            first_use=_int32s(group_starts(self.heads[mode] >> 1, (self.span + self.shadow) >> 1)),
            own_uses=_int32s(own_uses),
            machines=_int32s(machine[own_uses]),
            places=_int32s(np.argsort(uses)),
            uses=_int32s(uses),
            heads=_int32s(self.heads[mode[uses]]),
            lengths=buffer_of((self.durations[mode] + pads.sum(axis=1))[uses].repeat(2), self.time),
            shifts=buffer_of(self.pad - pads[uses], self.time),
        )

    @cached_property
    def tasks(self) -> Tasks:
        model, variables = self.model, self.variables
        items = np.zeros(self.span + self.shadow, np.int64)
        for side in range(2):
            items[side : 2 * len(variables.tasks) : 2] = 2 * variables.tasks + side
            items[self.heads + side] = 2 * model.mode_tasks + side
        orders = np.column_stack([self.implied.orders, np.tile((1, 0, 0), (len(self.implied.orders), 1))])
        source, target, gap = arcs_of(model, np.concatenate([model.all_links, orders])).T
        sources, targets = np.concatenate([2 * source, 2 * target + 1]), np.concatenate([2 * target, 2 * source + 1])
        gaps = np.concatenate([gap, gap + variables.lengths[target] - variables.lengths[source]])
        arcs = np.argsort(items[sources], kind="stable")
        ends = np.column_stack([2 * np.arange(model.tasks), 2 * variables.ends])
        return Tasks(
            domains=self.domains,
            members=self.members,
            count=model.tasks,
            optional_urgency=self.params.optional_urgency,
            moved=build_agenda(2 * model.tasks),
            narrowed=build_agenda(model.tasks),
            items=_int32s(items),
            near=_int32s(ends + np.arange(2)),
            far=_int32s(ends[:, ::-1] + np.arange(2)),
            live=self._restored("live", self.counts),
            first_option=_int32s(self.counts.cumsum() - self.counts),
            options=_int32s(self.heads[variables.options]),
            first_arc=_int32s(group_starts(items[sources], 2 * model.tasks)),
            sources=_int32s(sources[arcs]),
            targets=_int32s(targets[arcs]),
            gaps=buffer_of(gaps[arcs], np.int64),
        )

    def setups(self, most_uses: int) -> Setups:
        firsts, modes = self.members.firsts, self.uses[:, 1]
        kinds, rows = np.zeros(self.machine_count, np.int64), np.zeros(len(modes), np.int64)
        tables: dict[str, list[NDArray[Any]]] = {"shortest": [], "direct": []}
        filled = 0
        for resource, table in setup_tables(self.model).items():
            number = np.searchsorted(self.machine_resources, resource)
            kinds[number] = WITH_DETOURS if self.members.has_detours[number] else TRIANGULAR
            rows[firsts[number] : firsts[number + 1]] = filled + 2 * len(table.kinds) * table.kinds
            filled += 2 * len(table.kinds) * len(table.direct)
            for name, parts in tables.items():
                times = getattr(table, name).clip(max=self.horizon + 1).astype(self.time)
                parts.append(np.stack([times[:, table.kinds], times.T[:, table.kinds]], axis=2).ravel())
        flat = {
            name: buffer_of(np.concatenate([np.zeros(0, self.time), *own]), self.time) for name, own in tables.items()
        }
        return Setups(
            domains=self.domains,
            members=self.members,
            conclusions=self.conclusions,
            kinds=_int32s(kinds),
            heads=_int32s(self.heads[modes]),
            lengths=buffer_of(self.durations[modes].repeat(2), self.time),
            rows=buffer_of(rows, np.int64),
            shortest=flat["shortest"],
            direct=flat["direct"],
            edges=zeros(2 * most_uses, self.time),
            wanted=zeros(2 * most_uses, self.time),
        )

    def changeovers(self, most_uses: int) -> Changeovers:
        firsts, paths = self.members.firsts, [np.zeros(0, np.int64)]
        tables, families = np.full((self.machine_count, 2), NO_TABLE), np.zeros(len(self.uses), np.int64)
        for resource, table in setup_tables(self.model).items():
            if self.params.changeover_paths and table.paths is not None:
                number = np.searchsorted(self.machine_resources, resource)
                families[firsts[number] : firsts[number + 1]] = table.kinds
                tables[number] = sum(map(len, paths)) + np.arange(2) * table.paths[0].size
                paths.append(table.paths.ravel())
        return Changeovers(
            domains=self.domains,
            members=self.members,
            conclusions=self.conclusions,
            backoff=build_backoff(self.machine_count, self.params.energy_backoff),
            tables=tables.ravel(),
            paths=np.concatenate(paths),
            families=_int32s(families),
            **{name: zeros(most_uses, np.int64) for name in ("edges", "heads", "lengths", "latest", "bits")},
        )

    def loads(self) -> Loads:
        model, options, size = self.model, self.variables.options, len(self.weights)
        costs = np.zeros((model.modes, size), np.int64)
        amounts, (mode, resource, _) = amounts_of(model), model.usage.T
        for number in np.flatnonzero(self.weights.any(axis=1)):
            own = np.bincount(mode, amounts * self.weights[number, resource], model.modes)  # exact as far as it matters
            costs[:, number] = np.minimum(own, MOST_SUPPLY + 1)
        least, most = (extreme.reduceat(costs, model.first_modes[:-1]) for extreme in (np.minimum, np.maximum))
        by_window = np.zeros((self.shadow >> 1, size), np.int64)
        by_window[(self.heads[options] - self.span) >> 1] = costs[options]
        totals = self.parts["totals"].view(np.int32) if size else zeros(0, np.int32)
        totals[:size] = least.sum(axis=0).clip(max=MOST_SUPPLY + 1)
        mode, resource, _ = model.usage[(model.is_renewable & self.weights.any(axis=0))[resource]].T
        supplies = self.weights * model.capacities
        first_user = group_starts(np.searchsorted(self.loaded, resource), len(self.loaded))
        users = self.heads[mode[np.argsort(resource, kind="stable")]]
        return Loads(
            tasks=self.tasks,
            conclusions=self.conclusions,
            size=size,
            costs=_int32s(by_window),
            regrets=_int32s((most - least).max(axis=0)),
            totals=totals,
            counted=self._restored("counted", self.counts),
            floors=self._restored("floors", np.zeros(2 * len(self.loaded), np.int64)),
            witnesses=_int32s(users[first_user[:-1], None] + np.arange(2)),
            stocks=_int32s(supplies[:, ~model.is_renewable].sum(axis=1)),
            renewables=len(self.loaded),
            rates=_int32s(supplies[:, self.loaded].T.clip(max=MOST_SUPPLY)),
            first_user=_int32s(first_user),
            users=_int32s(users),
        )

    def _by_core_edge(self, values: Ints | Flags) -> Ints:
        """From [..., core]."""
        doubled = np.zeros((*values.shape[:-1], self.core_span), np.int64)
        doubled[..., : 2 * len(self.core_tasks)] = values.repeat(2, axis=-1)
        return doubled

    def cores(self) -> Dense:
        model, time, count, level = self.model, self.time, len(self.core_tasks), self.params.cumul_propagation_level
        demands = np.minimum.reduceat(self.demands, model.first_modes[:-1], axis=1)[:, self.core_tasks]
        lengths = self._by_core_edge(model.shortest[self.core_tasks].clip(max=self.horizon + 1))
        profile = self.capacities.repeat(self.row_length)
        times = np.where(np.arange(self.row_length * (time != np.int16)), self.horizon, 0)
        edges = self._restored("cores", np.concatenate([np.zeros_like(lengths), profile, times]))
        domains = Domains(  # type: ignore[call-arg]
            tasks=count,
            horizon=self.horizon,
            span=self.core_span,
            edges=edges,
            lengths=self._restored("core_lengths", lengths),
            meter=self.meter,
        )
        table = Timetable(
            domains=domains,
            resources=len(self.shared),
            row_length=self.row_length,
            capacities=buffer_of(self.capacities, time),
            demands=self._restored("core_demands", self._by_core_edge(demands)),
            using=buffer_of(self._by_core_edge(np.ones(count, np.int64)), time),
        )
        paired = count if level >= DISJUNCTIVE and count <= MOST_CORES_IN_PAIRS else 0
        clashes: Flags = np.zeros((paired, count), bool)
        for own, capacity in zip(demands, self.capacities, strict=True):
            clashes |= own[:paired, None] + own > capacity
        np.fill_diagonal(clashes, False)
        relations = Relations(
            domains=domains,
            conflict=1,
            rows=buffer_of(self._by_core_edge(clashes), time),
            conflicted=buffer_of(np.repeat(clashes.any(axis=1), 2), time, self.core_span),
            wanted=zeros(self.core_span, time),
        )
        return Dense(  # type: ignore[call-arg]
            domains=domains,
            level=level if self.capacities.max() * self.horizon <= MOST_ENERGY else min(level, ENERGY - 1),
            seen=self._restored("seen", -(lengths + 1) * (np.arange(self.core_span) < 2 * count)),
            relations=relations,
            table=table,
            energy=build_energy(table, relations.wanted, self.params.energy_backoff),
        )

    def resources(self) -> Resources:
        options, tasks = self.variables.options, self.core_tasks
        cores, demands = np.zeros(self.model.tasks, np.int64), np.zeros((len(self.shared), self.shadow), np.int64)
        cores[tasks] = np.arange(len(tasks))
        core_heads = np.zeros(self.shadow, np.int64)
        for side in range(2):
            demands[:, self.heads[options] - self.span + side] = self.demands[:, options]
            core_heads[self.heads[options] - self.span + side] = 2 * cores[self.model.mode_tasks[options]]
        return Resources(
            tasks=self.tasks,
            conclusions=self.conclusions,
            cores=self.cores(),
            sources=_int32s(np.column_stack([2 * tasks, 2 * self.variables.ends[tasks] + 1])),
            flexible=int(np.count_nonzero(self.counts[tasks])),
            counted=self._restored("core_counted", self.counts[tasks]),
            core_heads=_int32s(core_heads),
            demands=buffer_of(demands, self.time),
            using=buffer_of(demands.any(axis=0), self.time),
            fitted=buffer_of(np.full(self.shadow, -1), self.time),
            changed_from=self.horizon,
        )

    def network(self) -> General:
        params, time = self.params, self.time
        most = int(np.diff(self.members.firsts[: self.machine_count + 1]).max(initial=0))
        level = params.no_overlap_propagation_level
        machines = build_machines(self.domains, level, most, self.horizon + 2 * self.pad)
        sums = (min(most, machines.most_on_lanes // 2) + 1) * lane_count(time)
        network = General(  # type: ignore[call-arg]
            domains=self.domains,
            conclusions=self.conclusions,
            tasks=self.tasks,
            order=_int32s(self.model.order),
            cycles=Cycles(tasks=self.tasks, **scratch_for(Cycles, "int64", self.variables.first_option)),
            machine_count=self.machine_count,
            members=self.members,
            edges=zeros(2 * most, time),
            machines=machines,
            optional=OptionalLanes(
                present=machines.lanes,
                level=min(params.optional_propagation_level, ORDERED)
                if level == PAIRWISE
                else params.optional_propagation_level,
                places=zeros(2 * most, time),
                ends=zeros(sums, time),
                loads=zeros(sums, time),
            ),
            setups=self.setups(most),
            changeovers=self.changeovers(most),
            loads=self.loads(),
        )
        if self.shared:
            network.resources = self.resources()
            network.resources_address = address_of(network.resources)
            network.resources_code = entry(filter_resources, 8 * time.itemsize).address
        return network

    def decisive(self) -> Flags:
        """[variable]: does the search split its times? Fixing those, and each task's mode, settles the others."""
        model, variables, params = self.model, self.variables, self.params
        mode, resource, _ = model.usage.T
        contends = np.bincount(mode[(model.is_renewable & model.is_scarce)[resource]], minlength=model.modes) > 0
        where = params.start_choices if params.presence_status_choices else "mode"
        decisive = np.zeros(len(variables.tasks), bool)
        decisive[: model.tasks] = np.maximum.reduceat(contends, model.first_modes[:-1])
        decisive[: model.tasks] &= (self.counts == 0) | (where != "mode")
        decisive[variables.first_option :] = contends[variables.options] & (where != "task")
        decisive[variables.first_option :] |= not params.presence_status_choices
        return decisive


def schedule_of(model: GeneralModel, domains: Domains) -> Schedule:
    """Once every task's mode is decided, and every start that matters."""
    variables, heads = variables_of(model), domains.edges[: 2 * domains.tasks : 2].astype(np.int64)
    modes, present = model.first_modes[:-1].copy(), variables.options[heads[variables.first_option :] > 0]
    modes[model.mode_tasks[present]] = present
    return Schedule(heads[: model.tasks], modes)
