"""Proofs that took the first release 10 s or more: python -m benchmarks.long_proofs DATA

release    the default preset beside that of the checkout in --reference, in turns, by CPU time
short      the same, on the short proofs of `benchmarks.speed`
cores      two workers against one, by the wall clock
simulated  16 and 64 workers against one, by `longest_work`, which needs no such machine

The instances are a seeded shuffle of the open ones, less those of the lower-bound experiment. Each bound is the first
tried that took the first release from 10 to 35 s, and instances with none were passed over. They were dealt in turn to
the half on which the default preset was chosen, and the half that is held out.
"""

import json
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import solver
from benchmarks import command, speed
from benchmarks.journal import Journal, Record, source_digest
from benchmarks.output import figure, print_setting, print_table
from benchmarks.proofs import Case, schedules_found
from benchmarks.public_data import PublicData
from instances import InputError

CASES = {
    "tuning": {
        "jssp": "swv10:1664 swv08:1660 ta44:1946 dmu57:4416 dmu17:3711 dmu50:3551",
        "rcpsp": "j1208_9:90 j12031_8:176 j12056_3:217 j909_9:106 j12051_1:186 j9045_9:143",
    },
    "holdout": {
        "jssp": "dmu63:5215 dmu48:3559 dmu78:6627 dmu47:3635 ta42:1881 dmu19:3691",
        "rcpsp": "j12016_5:186 j12051_6:197 j12032_1:143 j9041_3:149 j12047_8:126 j6013_1:105",
    },
}
HERE = Path(solver.__file__).parents[1]
SHORT_SEEDS = 10  # times as many

# It runs in either checkout, so it uses only what the first release has.
_PROVE = """
import json, sys, time
from instances import load
from solver import solve
instance, (bound, seeds, workers) = load(sys.argv[1]), map(int, sys.argv[2:])
options = {"workers": workers} if workers > 1 else {}
solve(instance, bound, branch_limit=1)  # compiles
for seed in range(seeds):
    began = time.perf_counter()
    result = solve(instance, bound, seed=seed, **options).to_dict()
    print(json.dumps(result | {"wall": time.perf_counter() - began, "statistics": None}))
"""

Contender = Callable[[Case], list[Record]]


def proofs(
    data: PublicData, journal: Journal, part: str, folder: Path, seeds: int, workers: int, case: Case
) -> list[Record]:
    def measure() -> Record:
        words = [sys.executable, "-c", _PROVE, data.row(case.instance).path.resolve(), case.bound, seeds, workers]
        process = subprocess.run(list(map(str, words)), cwd=folder, capture_output=True, text=True, check=False)
        if process.returncode:
            raise InputError(f"the solver in {folder} failed on {case}: {process.stderr.strip().splitlines()[-1:]}")
        return {"runs": [json.loads(line) for line in process.stdout.splitlines()]}

    key = [source_digest((folder / "solver").rglob("*.py")), part, str(case), seeds, workers]
    return list(journal.recall(key, measure)["runs"])


def compare(title: str, cases: list[Case], contenders: dict[str, Contender], measure: str) -> list[str]:
    """The first contender is the base."""
    runs = {case: {name: prove(case) for name, prove in contenders.items()} for case in cases}
    rows: list[list[object]] = []
    for label, group in [*((str(case), [case]) for case in cases), ("geometric mean", cases)]:
        costs, branches = (
            [geometric_mean(max(run[key], 1e-9) for case in group for run in runs[case][name]) for name in contenders]
            for key in (measure, "branches")
        )
        cells = [f"{figure(cost)} / {count:,.0f}" for cost, count in zip(costs, branches, strict=True)]
        rows.append([label, *cells, *(f"{figure(costs[0] / cost)}×" for cost in costs[1:])])
    gains = [f"gain of {name}" for name in list(contenders)[1:]]
    print_table(f"{title}: {measure} / branches", ["case", *contenders, *gains], rows)
    return [fault for case in cases for name in contenders for fault in schedules_found(case, name, runs[case][name])]


def main() -> list[str]:
    parser = command.new_parser(__doc__)
    command.add_parts(parser, ["release", "short", "cores", "simulated"])
    parser.add_argument("--reference", type=Path, metavar="FOLDER", help="a checkout of the first release")
    parser.add_argument("--half", choices=CASES, default="holdout", help="of the cases")
    parser.add_argument("--problems", nargs="+", choices=speed.CASES, default=list(speed.CASES), help="to run")
    parser.add_argument("--cases", type=command.count, help="only the first so many of each problem")
    parser.add_argument("--seeds", type=command.count, default=1, help="for each long proof")
    command.add_journal(parser)
    options = parser.parse_args()
    if {"release", "short"} & {*options.parts} and not (options.reference and (options.reference / "solver").is_dir()):
        raise InputError("the parts release and short need --reference, a folder that holds another checkout")
    data, journal, faults = PublicData(options.data), Journal(options.journal), []
    print_setting()
    for part in options.parts:
        seeds = options.seeds * (SHORT_SEEDS if part == "short" else 1)
        entrants, measure = {
            "cores": ({"one worker": (HERE, 1), "two": (HERE, 2)}, "wall"),
            "simulated": ({"one worker": (HERE, 1), "16": (HERE, 16), "64": (HERE, 64)}, "longest_work"),
        }.get(part, ({"the reference": (options.reference, 1), "this": (HERE, 1)}, "seconds"))
        contenders: dict[str, Contender] = {
            name: partial(proofs, data, journal, part, folder, seeds, workers)
            for name, (folder, workers) in entrants.items()
        }
        for problem in options.problems:
            listed = (speed.CASES if part == "short" else CASES[options.half])[problem].split()[: options.cases]
            faults += compare(f"{part}, {problem}", list(map(Case.parse, listed)), contenders, measure)
    return faults


if __name__ == "__main__":
    command.run(main)
