"""Our solver and the peers, in turns on each instance."""

import json
import re
import statistics
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from benchmarks.general.cases import HALVES, Data, Proof, listed_proofs
from benchmarks.general.peers import FDS_SETTINGS, Peer, solve_with
from benchmarks.journal import Journal, Record
from benchmarks.output import print_table, progress
from benchmarks.processes import run_python
from solver import solve
from solver.native.jit import COMPILING
from solver.version import MODES_VERSION, SEARCH_VERSION

PEERS: dict[str, tuple[Peer, dict[str, Any]]] = {
    "CP Optimizer": ("cpo", FDS_SETTINGS),
    "CP-SAT": ("cpsat", {}),
    "CP-SAT, no LP": ("cpsat", {"linearization_level": 0}),
}
SEEDS = 3
PROOF_CAPS = {"cpo": 30.0, "cpsat": 3.0}  # seconds
FAMILIES = {"mk": r"mk\d+", "dpp": r"dpp.*", "MMLIB100": r"J100\d+_1"}
LARGE = "flex1000x10_a100_v50_1"


@dataclass
class Bench:
    data: Data
    journal: Journal
    half: str
    faults: list[str] = field(default_factory=list)

    def _ours(self, name: str, bound: int | None, seed: int, limit: float) -> Record:
        def measure() -> Record:
            instance = self.data.load(name)
            solve(instance, bound, work_limit=20_000_000)  # loads the kernels
            fresh = replace(instance, name=f"{name} {seed}")  # so that nothing is known about it yet
            began = time.process_time() - COMPILING.cpu
            result = solve(fresh, bound, seed=seed, time_limit=limit)
            seconds = time.process_time() - COMPILING.cpu - began
            return {"status": result.status, "makespan": result.makespan, "seconds": seconds}

        return self.journal.recall([SEARCH_VERSION, MODES_VERSION, name, bound, seed, limit], measure)

    def _peer(self, label: str, name: str, bound: int | None, limit: float) -> Record:
        def measure() -> Record:
            result = solve_with(PEERS[label][0], self.data.load(name), limit, bound=bound, **PEERS[label][1])
            return {"status": result.status, "makespan": result.makespan, "seconds": result.seconds}

        return self.journal.recall([label, name, bound, limit], measure)

    def _ratios(self, proof: Proof) -> list[float]:
        """Our time, and each peer's over it. One that is stopped counts with the time that it had."""
        _, _, name, bound = proof
        ours = [self._ours(name, bound, seed, 60.0) for seed in range(SEEDS)]
        peers = [self._peer(label, name, bound, PROOF_CAPS[peer]) for label, (peer, _) in PEERS.items()]
        if any(run["status"] == "feasible" for run in ours + peers):
            self.faults.append(f"{name} has a schedule within {bound}, which was refuted")
        seconds = statistics.geometric_mean(run["seconds"] for run in ours)
        return [seconds, *(run["seconds"] / seconds for run in peers)]

    def show_proofs(self, classes: Sequence[str]) -> None:
        rows = []
        for group in classes:
            proofs = [proof for proof in listed_proofs() if (proof.group, proof.half) == (group, self.half)]
            seconds, *ratios = zip(*map(self._ratios, progress(proofs, group)), strict=True)
            means = map(statistics.geometric_mean, ratios)
            rows.append([group, len(proofs), 1000 * statistics.geometric_mean(seconds), *means, min(ratios[0])])
        header = ["Class", "Proofs", "Our ms", *(f"Against {label}" for label in PEERS), "Worst against CP Optimizer"]
        print_table(f"Proofs: times as fast, with CP-SAT stopped at {PROOF_CAPS['cpsat']:g} s", header, rows)

    def _solved_by(self, name: str, limit: float) -> list[bool]:
        runs = [self._ours(name, None, 0, limit)]
        runs += [self._peer(label, name, None, limit) for label, (peer, _) in PEERS.items() if peer == "cpsat"]
        best = min((run["makespan"] for run in runs if run["makespan"] is not None), default=None)
        ended = [run["status"] in ("optimal", "infeasible") for run in runs]
        if any(has_ended and run["makespan"] != best for run, has_ended in zip(runs, ended, strict=True)):
            self.faults.append(f"the solvers disagree on {name}: {runs}")
        return ended

    def show_solves(self, classes: Sequence[str], count: int, limit: float) -> None:
        rows = []
        for group in classes:
            names = self.data.half(group, self.half)[:count]
            solved = zip(*map(partial(self._solved_by, limit=limit), progress(names, group)), strict=True)
            rows.append([group, len(names), *map(sum, solved)])
        header = ["Class", "Instances", "Ours", *(label for label in PEERS if PEERS[label][0] == "cpsat")]
        print_table(f"Optima or infeasibility proved in {limit:g} s", header, rows)

    def show_schedules(self, limit: float) -> None:
        """These halves go by turns through each family's files."""
        rows = []
        for family, pattern in FAMILIES.items():
            names = sorted(name for name in self.data.published if re.fullmatch(pattern, name))
            gaps = [
                100 * (self._ours(name, None, 0, limit)["makespan"] / self.data.published[name].upper - 1)
                for name in progress(names[HALVES.index(self.half) :: 2], family)
            ]
            rows.append([family, len(gaps), statistics.mean(gaps), max(gaps), sum(gap <= 0 for gap in gaps)])
        header = ["Family", "Instances", "Mean gap, %", "Worst gap, %", "At the best known or better"]
        print_table(f"Schedules after {limit:g} s", header, rows)


def show_large() -> None:
    arguments = "-m", "solver", LARGE, "--json", "--time-limit", 5
    run_python(*arguments)  # compiles
    finished = run_python(*arguments)
    answer = json.loads(finished.stdout)
    row = [LARGE, finished.seconds, finished.peak_megabytes, answer["makespan"], answer["lower_bound"]]
    print_table("The whole command, with a limit of 5 s", ["Instance", "Seconds", "MB", "Makespan", "Bound"], [row])
