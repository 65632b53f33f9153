"""Weighted tardiness on 10x10 shops in which each job is due at 130% of its own length, from nothing to the optimum.

A peer that is stopped counts with the CPU time that it had, so the ratios are understated.
"""

import statistics
import time
from dataclasses import replace

import instances
from benchmarks.general.cases import HALVES
from benchmarks.general.comparisons import PEERS
from benchmarks.general.peers import Peer, solve_with
from benchmarks.journal import Journal, Record
from benchmarks.output import print_table, progress
from solver import solve
from solver.native.jit import COMPILING
from solver.version import MODES_VERSION, SEARCH_VERSION

SHOPS = 10  # in each half
OUR_LIMIT, PEER_LIMIT = 60.0, 12.0  # seconds; a half then takes under ten minutes
RIVALS: dict[str, tuple[Peer, dict[str, object]]] = {"CP Optimizer, defaults": ("cpo", {}), **PEERS}


def _ours(name: str) -> Record:
    instance = instances.load(name)
    solve(instance, work_limit=100_000_000)  # loads the kernels
    fresh = replace(instance, name=f"{name} again")  # so that nothing is known about it yet
    began = time.process_time() - COMPILING.cpu
    result = solve(fresh, time_limit=OUR_LIMIT)
    seconds = time.process_time() - COMPILING.cpu - began
    return {"status": result.status, "cost": result.cost, "lower": result.lower_bound, "seconds": seconds}


def _theirs(label: str, name: str, limit: float) -> Record:
    peer, settings = RIVALS[label]
    result = solve_with(peer, instances.load(name), limit, **settings)  # type: ignore[arg-type]
    return {"status": result.status, "cost": result.cost, "lower": result.lower_bound, "seconds": result.seconds}


def _runs(journal: Journal, name: str) -> list[Record]:
    ours = journal.recall(["tardiness", SEARCH_VERSION, MODES_VERSION, name], lambda: _ours(name))
    keys = [(label, name, PEER_LIMIT) for label in RIVALS]
    return [ours, *(journal.recall(["tardiness", *key], lambda key=key: _theirs(*key)) for key in keys)]  # type: ignore[misc]


def _seconds(run: Record) -> str:
    return f"{run['seconds']:.2f}" if run["status"] == "optimal" else f"over {run['seconds']:.1f}"


def show(journal: Journal, half: str) -> list[str]:
    """Returns the faults."""
    first, rows, ratios, faults = 1 + SHOPS * HALVES.index(half), [], [], []
    for name in progress([f"due10x10_a10_t130_{first + number}" for number in range(SHOPS)], "tardiness"):
        ours, *peers = runs = _runs(journal, name)
        if max(run["lower"] for run in runs) > min(run["cost"] for run in runs if run["cost"] is not None):
            faults.append(f"the solvers disagree on {name}: {runs}")
        if ours["status"] != "optimal":
            faults.append(f"{name} was not solved in {OUR_LIMIT:g} s")
        ratios.append(min(run["seconds"] for run in peers) / ours["seconds"])
        rows.append([name, ours["cost"], *map(_seconds, runs), ratios[-1]])
    rows.append(["Geometric mean", *[""] * (len(RIVALS) + 2), statistics.geometric_mean(ratios)])
    header = ["Instance", "Optimum", "Ours", *RIVALS, "Times as fast as the best, at least"]
    print_table("Weighted tardiness: seconds to the proved optimum", header, rows)
    return faults
