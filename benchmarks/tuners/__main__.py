"""This tuner beside plain Optuna TPE, random search and irace: python -m benchmarks.tuners OUT

All get the same solver, space and dev cases, start from `original`, and may spend the same solver work; a second of
the budget is 1e9 of it. Each answer is judged by its work on held-out cases. This tuner runs anew for each share of the
budget. The others run once, and are asked what they would have answered by then. The same command resumes.
"""

import argparse
import resource
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import pandas as pd

import tuner
from benchmarks import command
from benchmarks.journal import Journal, Record, source_digest
from benchmarks.output import print_setting
from benchmarks.tuners.arena import Arena, Pick, build_arena
from benchmarks.tuners.irace import irace, require_irace
from benchmarks.tuners.ours import staged
from benchmarks.tuners.plain import random_search, tpe
from benchmarks.tuners.summary import OURS, judged, print_summary
from dashboards import write_csv
from instances.model import PROBLEMS
from solver.version import SEARCH_VERSION
from tuner.configuration import derived_seed, short_hash
from tuner.errors import ContradictionError
from tuner.findings import Values
from tuner.runs import GENEROUS_CAP
from tuner.targets.sources import SUITES

Tuner = Callable[[Arena, int, int], list[Pick]]

TUNERS: dict[str, Tuner] = {OURS: staged, "irace": irace, "tpe": tpe, "random": random_search}
_METHOD_FOLDERS = ("method", "settings", "stages")


class Contest:
    def __init__(self, options: argparse.Namespace, problem: str) -> None:
        self._options = options
        self._arena = build_arena(
            problem, options.suite, int(options.tier), options.dev, options.eval, options.out / problem
        )
        self._journal = Journal(options.out / problem / "journal.jsonl")
        cases = [
            (case.known.source, case.bound) for case in self._arena.cases([*self._arena.dev, *self._arena.held_out])
        ]
        self._identity = short_hash([SEARCH_VERSION, cases, list(map(str, self._arena.space.dimensions.values()))])

    def rows(self) -> Iterator[Record]:
        options, start = self._options, self._held_out_work({})
        for repeat in range(options.first_repeat, options.first_repeat + options.repeats):
            for name in options.tuners:
                for share in options.shares:
                    allowed = round(share * options.budget * 1e9)
                    run = self._tuned(name, allowed if name == OURS else round(options.budget * 1e9), repeat)
                    picks = [Pick(*pick) for pick in run["picks"]]
                    in_time = picks if name == OURS or share == 1 else [pick for pick in picks if pick.spent <= allowed]
                    spent, changes = in_time[-1] if in_time else Pick(0, {})
                    yield {
                        **{"tuner": name, "repeat": repeat, "share": share, "solver_seconds": spent / 1e9},
                        "cpu_seconds": run["cpu_seconds"] if name == OURS or share == 1 else None,
                        **judged(start, self._held_out_work(changes), GENEROUS_CAP * self._arena.tier),
                    }

    def _tuned(self, name: str, budget: int, repeat: int) -> Record:
        def tune() -> Record:
            before = _cpu_seconds()
            picks = TUNERS[name](self._arena, budget, repeat)
            return {"picks": picks, "cpu_seconds": _cpu_seconds() - before}

        return self._journal.recall([self._identity, name, name == OURS and _method_version(), budget, repeat], tune)

    def _held_out_work(self, changes: Values) -> list[int]:
        arena, seeds = self._arena, [derived_seed("held out", repeat) for repeat in range(self._options.seeds)]
        work = partial(arena.work, changes, cap=GENEROUS_CAP * arena.tier)
        runs = [(case, seed) for case in arena.cases(arena.held_out) for seed in seeds]
        record = self._journal.recall([self._identity, changes, seeds], lambda: {"work": [work(*run) for run in runs]})
        return list(record["work"])


def _cpu_seconds() -> float:
    """Of this process and of those that it has waited for."""
    return sum(sum(resource.getrusage(who)[:2]) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))


def _method_version() -> str:
    return source_digest(file for name in _METHOD_FOLDERS for file in Path(tuner.__file__).with_name(name).glob("*.py"))


def parse_options() -> argparse.Namespace:
    parser = command.bare_parser(__doc__)
    parser.add_argument("out", type=Path, help="a folder for the cases, the journal and PROBLEM.csv")
    parser.add_argument("--problems", nargs="+", choices=PROBLEMS, default=list(PROBLEMS), help="tuned separately")
    parser.add_argument("--tuners", nargs="+", choices=TUNERS, default=list(TUNERS), help="which to run")
    parser.add_argument("--suite", choices=SUITES, default="paper", help="paper needs stage=fetch")
    parser.add_argument("--budget", type=command.seconds, default=75, help="seconds of the solver for each run")
    parser.add_argument("--shares", nargs="+", type=float, choices=(0.2, 0.5, 1), default=[0.2, 1], help="to judge at")
    parser.add_argument("--repeats", type=command.count, default=3, help="runs of each tuner")
    parser.add_argument("--first-repeat", type=command.count, default=1, help="the seed of the first")
    parser.add_argument("--tier", type=command.seconds, default=3e7, help="work of one proof by original")
    parser.add_argument("--dev", type=command.count, default=24, help="instances to tune on")
    parser.add_argument("--eval", type=command.count, default=40, help="instances to judge on")
    parser.add_argument("--seeds", type=command.count, default=2, help="for each of those")
    return parser.parse_args()


def main() -> list[str]:
    options = parse_options()
    if "irace" in options.tuners:
        require_irace()
    print_setting()
    for problem in options.problems:
        try:
            table = pd.DataFrame(Contest(options, problem).rows())
        except ContradictionError as error:
            return [str(error)]
        write_csv(table.round(3), options.out / f"{problem}.csv")
        print_summary(problem, table)
    return []


if __name__ == "__main__":
    command.run(main)
