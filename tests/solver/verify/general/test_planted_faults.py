"""With a fault planted in one rule's tables, the solver makes false claims, and the checker refuses each of them.

The replay's network has the same fault, so it is the trusted part that must notice. No kernel is compiled anew.
"""

import random

import numpy as np
import pytest

from instances import Instance, Link
from solver import Params, solve, verify_certificate
from solver.general import plan
from solver.general.building.network import build_general
from solver.general.model import GeneralModel
from tests.solver.general.samples import random_instance

pytestmark = pytest.mark.slow

PARAMS = Params(clique_count=4, pool_count=2, energy_backoff=0)
CLAIMS = 6


@pytest.fixture
def no_first_schedule(monkeypatch):
    """So that it is the search that decides a bound."""
    monkeypatch.setattr("solver.modes.answer.prepared", lambda instance: (GeneralModel.of(instance), None, None))


def add(table, amount):
    table += amount * (table != 0)


def later_options(network):
    domains = network.domains
    domains.edges[domains.span : domains.span + domains.shadow : 2] += 1


def longer_lags_in_cycles(network):
    fields = {name: getattr(network.tasks, name) for name in network.tasks.layout if name != "breaks"}
    network.cycles.tasks = type(network.tasks)(**fields | {"gaps": network.tasks.gaps + 1})


def no_detours(network):
    network.setups.shortest[:] = network.setups.direct


def all_cores_clash(network):
    relations, count = network.resources.cores.relations, network.resources.cores.domains.tasks
    span = relations.domains.span
    rows = relations.rows[: count * span].reshape(count, span)
    rows[:, : 2 * count] = ~np.eye(count, dtype=bool).repeat(2, axis=1)
    relations.conflicted[: 2 * count] = 1


def less_energy(network):
    """The energy rule alone sees a greater demand."""
    table = network.resources.cores.table
    fields = {name: getattr(table, name) for name in ("domains", "resources", "row_length", "capacities", "using")}
    network.resources.cores.energy.table = type(table)(demands=2 * table.demands, **fields)


def greater_option_demands(network):
    add(network.resources.demands, 1)


def smaller_capacities(network):
    cores = network.resources.cores
    add(cores.table.capacities, -1)
    add(cores.domains.edges[cores.domains.span :][: cores.table.resources * cores.table.row_length], -1)


def longer_options_on_machines(network):
    members = network.members
    for machine in range(network.machine_count):
        first, (present, live) = members.firsts[machine], members.counts[2 * machine : 2 * machine + 2]
        members.lengths[2 * (first + present) : 2 * (first + live)] += 1


SHARED = ["renewables", "precedences"]
TABLES = {
    "links": (["links"], lambda network: np.add(network.tasks.gaps, 1, out=network.tasks.gaps)),
    "options": (["modes", "precedences"], later_options),
    "machines": (["several_machines", "releases"], lambda network: add(network.members.lengths, 1)),
    "options on machines": (["modes", "releases"], longer_options_on_machines),
    "pads": (["families"], lambda network: add(network.members.shifts, 1)),
    "shortest set-ups": (["setups"], no_detours),
    "direct set-ups": (["modes", "setups"], lambda network: add(network.setups.direct, 2)),
    "change-overs": (["modes", "families"], lambda network: add(network.changeovers.paths, 2)),
    "consumables": (["modes", "consumables"], lambda network: add(network.loads.stocks, -1)),
    "costs": (["modes"], lambda network: add(network.loads.costs, 3 * network.loads.costs)),
    "rates": (["identical_machines"], lambda network: add(network.loads.rates[:1], -1)),
    "timetable": (SHARED, smaller_capacities),
    "pools": (["identical_machines"], smaller_capacities),
    "pairs": (SHARED, all_cores_clash),
    "energy": (SHARED, less_energy),
    "options beside the timetable": (["modes", *SHARED], greater_option_demands),
}
NEED_RESOURCES = (smaller_capacities, all_cores_clash, less_energy, greater_option_demands)


def spoil_networks(patch, spoil):
    def faulty(frame):
        network = build_general(frame)
        if frame.shared or spoil not in NEED_RESOURCES:
            spoil(network)
        return network

    for module in ("solver.propagation.network", "solver.verify.general.supply"):
        patch.setattr(f"{module}.build_general", faulty)


def refusals(features, file, monkeypatch, plant):
    """The checker's reasons, for claims that a checked schedule contradicts."""
    chance, reasons = random.Random(0), []
    for _ in range(300):
        instance = random_instance(chance, features, tasks=6)
        if not (best := solve(instance).makespan):
            continue
        with monkeypatch.context() as patch:
            plant(patch)
            if solve(instance, best, params=PARAMS, certificate=file, branch_limit=10**4).status == "infeasible":
                verdict = verify_certificate(instance, file, best)
                assert not verdict, instance
                reasons.append(verdict.reason)
        if len(reasons) == CLAIMS:
            return reasons
    raise AssertionError(f"the fault has led to only {len(reasons)} false claims")


@pytest.mark.parametrize("fault", TABLES)
def test_a_wrong_table_is_caught(fault, file, monkeypatch, no_first_schedule):
    features, spoil = TABLES[fault]

    reasons = refusals(features, file, monkeypatch, lambda patch: spoil_networks(patch, spoil))
    assert "a step of the proof does not follow by the rules" in reasons  # so the replay itself was fooled


def test_a_cycle_that_is_wrongly_taken_for_positive_is_caught(file, monkeypatch, no_first_schedule):
    """The long mode breaks the link and creeps, until it meets the short one, which waits for the machine."""
    instance = Instance.general(
        modes=[[(3, {}), (1, {0: 1})], [(1, {})], [(200, {0: 1})]],
        capacities=[1],
        successors=[[1], [], []],
        links=[Link(0, 1, "SS", None, 2)],
        deadlines=[None, None, 200],
    )
    assert solve(instance, 202).status == "feasible"
    assert solve(instance, 201, certificate=file).status == "infeasible" and verify_certificate(instance, file, 201)
    spoil_networks(monkeypatch, longer_lags_in_cycles)
    assert solve(instance, 202, certificate=file).status == "infeasible"
    assert not verify_certificate(instance, file, 202)


@pytest.mark.parametrize(
    ("changes", "words"), [({"orders": np.array([[0, 1]])}, "does not follow"), ({"cliques": [[0, 1, 2]]}, "overlap")]
)
def test_a_wrong_order_or_clique_is_caught(changes, words, file, monkeypatch, no_first_schedule):
    right = plan._implied

    def plant(patch):
        patch.setattr(plan, "_implied", lambda *arguments: right(*arguments)._replace(**changes))

    assert all(words in reason for reason in refusals(["renewables", "links"], file, monkeypatch, plant))
