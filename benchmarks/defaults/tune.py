"""Looks for a better default for each class: python -m benchmarks.defaults.tune OUT. The same command resumes.

A study of one job starts from the default. Its recommendation then meets the default at the other job, because what
wins short solves can lose long proofs. If it takes more work there, only its changes to minimising are kept. The
settings that decide how good a schedule is at a time limit are held fixed, since solves are too short to judge them.

It prints the changes for a new preset. A study of solves also stores the curves that later studies start from.
"""

import json
import math
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import fmean

import tuner
from benchmarks import command, knowledge
from benchmarks.defaults.cases import contradictions, is_telling, race
from benchmarks.defaults.families import TUNED_ON
from benchmarks.journal import Journal, Record
from benchmarks.members import members
from solver import DEFAULT_PRESET, PARAMETERS, Params
from solver.declaration import Value
from tuner.execution.pool import usable_cores

NUMBERS = {"solves": range(201, 241), "proofs": range(201, 216)}
CHECKED = {"solves": 8, "proofs": 3}  # members of each family
FOR_SCHEDULES = (
    *("proof_patience", "population_size", "population_spread", "child_length", "tabu_tenure", "annealing_heat"),
    *("neighbourhood_weight", "neighbourhood_work"),
)


def studied(problem: str, job: str, out: Path, budget: str) -> Params:
    instances, start = members(getattr(TUNED_ON[problem], job), NUMBERS[job]), Params.preset(DEFAULT_PRESET, problem)
    if job == "proofs":
        tuner.tune(instances, objective="proof", time_limit="5s", budget=budget, out=out)
    else:
        fixed = {name: getattr(start, name) for name in FOR_SCHEDULES if problem in PARAMETERS[name].problems}
        tuner.tune(instances, objective="solve", time_limit="20s", fixed=fixed, budget=budget, out=out)
        knowledge.store(f"fds-{problem}", knowledge.learnt(out, problem, has_presets=True))
    return Params.load(out / problem / "best.json")


def raced(problem: str, job: str, rivals: dict[str, Params]) -> Record:
    instances = members(getattr(TUNED_ON[problem], job), NUMBERS[job][: CHECKED[job]])
    with ProcessPoolExecutor(usable_cores()) as pool:
        races = pool.map(partial(race, job, rivals=rivals, turn=0), instances)
        return {instance.name: runs for instance, runs in zip(instances, races, strict=True)}


def main() -> list[str]:
    parser = command.bare_parser(__doc__)
    parser.add_argument("out", type=Path, help="a folder for the studies")
    command.add_parts(parser, list(TUNED_ON))
    parser.add_argument("--job", choices=NUMBERS, default="proofs", help="to tune for")
    parser.add_argument("--budget", default="8m", help="of each study")
    options, faults = parser.parse_args(), []
    [other] = NUMBERS.keys() - {options.job}
    for problem in options.parts:
        out = options.out / options.job / problem
        start, found = Params.preset(DEFAULT_PRESET, problem), studied(problem, options.job, out, options.budget)
        changes: dict[str, Value] = {name: own for name, own in found.to_dict().items() if own != getattr(start, name)}
        gain = 1.0
        if any(PARAMETERS[name].in_proofs for name in changes):
            check = partial(raced, problem, other, {"start": start, "found": found})
            races = Journal(out / "check.jsonl").recall([changes], check)
            faults += [fault for name, runs in races.items() for fault in contradictions(other, name, runs)]
            telling = [runs for runs in races.values() if is_telling(other, runs)]
            gain = math.exp(fmean(math.log(runs["start"]["work"] / runs["found"]["work"]) for runs in telling))
        kept = {name: value for name, value in changes.items() if gain >= 1 or not PARAMETERS[name].in_proofs}
        print(f"{problem}: {gain:.2f} times as fast at {other}, so keep {json.dumps(kept)}", flush=True)
    return faults


if __name__ == "__main__":
    command.run(main)
