"""Run as a program on a copy of the solver that holds every fault, each behind a switch, so that it compiles once."""

import json
import random

import numpy as np
from numba import int64
from numba.extending import intrinsic, overload

INSTANCES = 30
# The problem, the module, a piece of its code, and the same with a fault where ON is 1.
FAULTS = {
    "job": ("jssp", "jobshop", "lengths[edge]\n        edge", "lengths[edge] + ON\n        edge"),
    "detectable": ("jssp", "machine_lanes", "before_end, reach > room,", "before_end, reach + 2 * ON > room,"),
    "not-last": ("jssp", "machine_lanes", "near_end > swapped(room)", "near_end + 2 * ON > swapped(room)"),
    "overload": (
        "jssp",
        "machine_lanes",
        "due_end > machine.horizon - tails",
        "due_end + ON > machine.horizon - tails",
    ),
    "edge finding": ("jssp", "machine_lanes", "head) > limit - length", "head) + 2 * ON > limit - length"),
    "timetable": ("rcpsp", "timetable", "pair(demands, resource * stride))", "pair(demands, resource * stride) - ON)"),
    "pairs": ("rcpsp", "relations", "(reaches > room)", "(reaches + ON > room)"),
    "energy": ("rcpsp", "energy", "excess(min(ends, pair", "excess(min(ends + 2 * ON, pair"),
    "derived": ("rcpsp", "concurrent_sets", "+ resource] <= packing.free", "+ resource] + ON <= packing.free"),
    "cliques": ("rcpsp", "relations", "demands[:, None] > capacity", "demands[:, None] + ON > capacity"),
}

_SWITCHES = np.zeros(len(FAULTS), np.int64)


def is_on(fault):
    return int(_SWITCHES[fault])


@intrinsic
def _read_switch(_, fault):
    def emit(context, builder, signature, arguments):
        """By its address, since numba would take the array for a constant."""
        first = context.get_constant(int64, _SWITCHES.ctypes.data)
        return builder.load(builder.gep(builder.inttoptr(first, first.type.as_pointer()), arguments))

    return int64(int64), emit


overload(is_on, inline="always")(lambda fault: lambda fault: _read_switch(fault))


def plant(package):
    for number, (_, module, right, wrong) in enumerate(FAULTS.values()):
        source = package / f"propagation/{module}.py"
        text = source.read_text()
        assert text.count(right) == 1, right
        text = text.replace(right, wrong.replace("ON", f"is_on({number})"))
        source.write_text(f"{text}\nfrom {__name__} import is_on\n")


def verdicts(fault):
    """Whether the checker accepts each claim that an optimum is infeasible."""
    from solver import Params, solve, verify_certificate
    from solver.modes.standing import prepared
    from tests.solver.samples import crowded_project, small_instance
    from tests.solver.search.runs import searched_optimum

    chance, problem, is_derived = random.Random(0), FAULTS[fault][0], fault == "derived"
    instances = [
        crowded_project(chance, 12) if is_derived else small_instance(chance, problem) for _ in range(INSTANCES)
    ]
    _SWITCHES[:] = 0
    optima = [searched_optimum(instance) for instance in instances]
    _SWITCHES[list(FAULTS).index(fault)] = 1
    prepared.cache_clear()
    params = Params.preset("varied", problem).replace(derived_capacity=100 * is_derived)
    return [
        verify_certificate(instance, "proof", optimum).is_proved
        for instance, optimum in zip(instances, optima, strict=True)
        if solve(instance, optimum, params=params, certificate="proof", branch_limit=10**5).status == "infeasible"
    ]


def main():
    print(json.dumps({fault: verdicts(fault) for fault in FAULTS}))
