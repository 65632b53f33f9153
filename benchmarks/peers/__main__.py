"""The solver beside CP Optimizer and CP-SAT, on one core: python -m benchmarks.peers DATA --peer-python PYTHON

Every case is a proof of infeasibility. All of a case's runs are made together, seed by seed, so that a drift in the
machine's speed touches every solver alike. A run that is stopped at the cap counts at the cap, and each figure that
rests on one is marked as a bound: ≥, ≤, or ? where both sides of a ratio have one.
"""

import argparse
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import closing
from functools import partial

from benchmarks import command
from benchmarks.journal import Journal, Record
from benchmarks.output import print_setting, progress
from benchmarks.peers.cases import LISTS, Listed, listed_cases
from benchmarks.peers.process import Peers
from benchmarks.peers.summary import Costs, print_cases, print_gains
from benchmarks.processes import keep_to_one_core
from benchmarks.proofs import Cost, prove, schedules_found
from benchmarks.public_data import PublicData
from benchmarks.settings import add_presets
from instances.problems import CLASSIC_PROBLEMS
from solver import Params
from solver.version import SEARCH_VERSION
from tuner.targets.peers.process import CP_OPTIMIZER, CP_SAT


class Comparison:
    def __init__(self, options: argparse.Namespace, peers: Peers) -> None:
        self._options, self._peers = options, peers
        self._data, self._journal = PublicData(options.data), Journal(options.journal)
        self.faults: list[str] = []
        self.apart: set[Listed] = set()  # cases with runs from the journal beside new ones

    def costs(self, listed: Listed) -> dict[str, Cost]:
        runs: dict[str, list[Record]] = defaultdict(list)
        recalled = set()
        for solver, key, measure in self._plan(listed):
            recalled.add(self._journal.get(key) is not None)
            runs[solver].append(self._journal.recall(key, measure))
        if len(recalled) > 1:
            self.apart.add(listed)
        for solver, each in runs.items():
            self.faults += schedules_found(listed.case, solver, each)
        return {solver: Cost.of(each) for solver, each in runs.items()}

    def _plan(self, listed: Listed) -> Iterator[tuple[str, list[object], partial[Record]]]:
        options, case = self._options, listed.case
        instance = self._data.load(case.instance)
        too_large = {CP_OPTIMIZER} if listed.list == "large" else set()  # for its free edition
        for seed in range(1, max(options.seeds, options.peer_seeds) + 1):
            for preset in options.presets if seed <= options.seeds else ():
                params = Params.preset(preset, instance.problem)
                key = [SEARCH_VERSION, params.to_dict(), str(case), seed, options.cap]
                yield preset, key, partial(prove, instance, case.bound, params, seed, options.cap)
            for peer in options.peers if seed <= options.peer_seeds else ():
                if peer not in too_large:
                    key = [peer, str(case), seed, options.peer_cap]
                    yield peer, key, partial(self._peers.solve, peer, instance, case.bound, seed, options.peer_cap)


def parse_options() -> argparse.Namespace:
    parser = command.new_parser(__doc__)
    parser.add_argument("--peer-python", default=sys.executable, help="an interpreter that has the peers")
    peers = [CP_OPTIMIZER, CP_SAT]
    parser.add_argument("--peers", nargs="*", choices=peers, default=peers, help="with none, our solver runs alone")
    add_presets(parser)
    command.add_parts(parser, LISTS)
    parser.add_argument(
        "--problems", nargs="+", choices=CLASSIC_PROBLEMS, default=list(CLASSIC_PROBLEMS), help="whose cases to run"
    )
    parser.add_argument("--cases", type=command.count, help="only the first so many of each group in each list")
    parser.add_argument("--seeds", type=command.count, default=5, help="for each preset")
    parser.add_argument("--peer-seeds", type=command.count, default=2, help="for each peer")
    parser.add_argument("--cap", type=command.seconds, default=30, help="seconds for a run of a preset")
    parser.add_argument("--peer-cap", type=command.seconds, default=10, help="CPU seconds for a run of a peer")
    command.add_journal(parser)
    return parser.parse_args()


def select(name: str, problem: str, most: int | None) -> Iterator[Listed]:
    taken: Counter[str] = Counter()
    for listed in listed_cases():
        if (listed.list, listed.problem) == (name, problem) and taken[listed.group] != most:
            taken[listed.group] += 1
            yield listed


def main() -> list[str]:
    options = parse_options()
    keep_to_one_core()
    with closing(Peers(options.peer_python)) as peers:
        comparison = Comparison(options, peers)
        print_setting()
        print(f"Presets: {options.seeds} seeds, capped at {options.cap:g} s.", end=" ")
        print(f"Peers: {options.peer_seeds} seeds, capped at {options.peer_cap:g} s. ≥ and ≤ mark a cap's effect.")
        for name, problem in ((name, problem) for name in options.parts for problem in options.problems):
            if cases := list(select(name, problem, options.cases)):
                title = f"{name} list, {problem}"
                costs: Costs = {listed: comparison.costs(listed) for listed in progress(cases, title)}
                print_cases(title, costs)
                print_gains(title, costs, options.presets)
    if comparison.apart:
        print(f"\nNot interleaved: on {len(comparison.apart)} cases, some runs are new and others from the journal.")
    return comparison.faults


if __name__ == "__main__":
    command.run(main)
