"""Looks for a better default for each class: python -m benchmarks.defaults.tune OUT. The same command resumes.

What wins short solves can lose long proofs. So each job has a study, which starts from the default, and a parameter
takes the value that their two curves together favour. The settings that decide how good a schedule is at a time limit
are held fixed, since solves are too short to judge them.

It prints the changes to the default. It stores the curves that later studies start from, and lists the instances in
tuned_on.csv.
"""

import csv
import json
import math
from collections import defaultdict
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import tuner
from benchmarks import command, knowledge
from benchmarks.defaults.families import TUNED_ON
from benchmarks.members import members
from instances import Instance
from instances.data import FOLDER, read_rows
from instances.identity import content_key
from instances.published import KEY_DIGITS
from solver import DEFAULT_PRESET, PARAMETERS, Params
from solver.declaration import Value
from tuner.store.snapshot import read_snapshot

NUMBERS = {"solves": range(201, 231), "proofs": range(201, 216)}
FOR_SCHEDULES = (
    *("proof_patience", "population_size", "population_spread", "child_length", "tabu_tenure", "annealing_heat"),
    *("neighbourhood_weight", "neighbourhood_work"),
)
_LEAST_GAIN = 0.01  # beyond one standard error
_NO_TEST: dict[str, Any] = {"cases": {"eval": 1}, "evaluation": {"seeds": 0}, "longer": {"cases": 0}}


class Effect(NamedTuple):
    """Of one value, on the logarithm of the cost."""

    mean: float
    error: float


Curves = dict[str, dict[Value, Effect]]


def _members(problem: str, job: str) -> list[Instance]:
    return members(getattr(TUNED_ON[problem], job), NUMBERS[job])


def study(problem: str, job: str, out: Path, budget: str) -> None:
    instances, start = _members(problem, job), Params.preset(DEFAULT_PRESET, problem)
    fixed = {name: getattr(start, name) for name in FOR_SCHEDULES if problem in PARAMETERS[name].problems}
    keys: dict[str, Any] = {"objective": "solve", "time_limit": "1s", "tiers": {"hard": 1.5e8}, "fixed": fixed}
    if job == "proofs":
        keys = {"objective": "proof", "time_limit": "5s", "tiers": {"hard": 3e8}}
    tuner.tune(instances, budget=budget, out=out, **keys | _NO_TEST)


def joint_curves(studies: list[Path], problem: str) -> Curves:
    """The mean over the studies that tuned each parameter."""
    found = defaultdict[tuple[str, Value], list[Effect]](list)
    for out in studies:
        for point in read_snapshot(out).problems[problem].findings["responses"]:
            cost, low = math.log(point["cost"] or 1), math.log(point["low"] or 1)
            found[point["parameter"], point["value"]].append(Effect(cost, (cost - low) / 2))
    curves: Curves = defaultdict(dict)
    for (name, value), own in found.items():
        curves[name][value] = Effect(fmean(e.mean for e in own), math.hypot(*(e.error for e in own)) / len(own))
    return curves


def favoured(curves: Curves, problem: str) -> dict[str, Value]:
    best = {name: min(curve, key=lambda value: sum(curve[value])) for name, curve in curves.items()}
    changes = {name: value for name, value in best.items() if sum(curves[name][value]) < -_LEAST_GAIN}
    active = Params.preset(DEFAULT_PRESET, problem).replace(**changes).active(problem)
    return {name: value for name, value in changes.items() if name in active or not PARAMETERS[name].in_proofs}


def list_as_tuned_on(problem: str, job: str, out: Path) -> None:
    rows = read_snapshot(out).problems[problem].findings["cases"]["rows"]
    used, listed = {row["fingerprint"] for row in rows if row["split"] == "dev"}, read_rows("tuned_on.csv")
    new = {own.name: own for own in _members(problem, job) if own.fingerprint in used}
    with (FOLDER / "tuned_on.csv").open("a", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(
            [name, DEFAULT_PRESET, content_key(new[name])[:KEY_DIGITS]]
            for name in sorted(new.keys() - {row["name"] for row in listed})
        )


def main() -> list[str]:
    parser = command.bare_parser(__doc__)
    parser.add_argument("out", type=Path, help="a folder for the studies")
    command.add_parts(parser, list(TUNED_ON))
    parser.add_argument("--budget", default="4m", help="of each study")
    options = parser.parse_args()
    for problem in options.parts:
        studies = {job: options.out / job / problem for job in NUMBERS}
        for job, out in studies.items():
            study(problem, job, out, options.budget)
            list_as_tuned_on(problem, job, out)
        curves = joint_curves(list(studies.values()), problem)
        effects = {
            name: [[value, round(own.mean, 3)] for value, own in curve.items()] for name, curve in curves.items()
        }
        knowledge.store(f"fds-{problem}", {"winner": {}, "effects": effects})
        print(f"{problem}: change {json.dumps(favoured(curves, problem))}", flush=True)
    return []


if __name__ == "__main__":
    command.run(main)
