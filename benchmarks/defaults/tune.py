"""Tunes the default preset of each class: python -m benchmarks.defaults.tune OUT. The same command resumes.

A study of whole solves starts from the preset `varied`. Its recommendation then meets that preset on long proofs, and
if it takes more work there, only its changes to minimising are kept. The settings that decide how good a schedule is at
a time limit are held fixed, since solves are too short to show their worth.

It prints the changes for `solver/presets.py`. It also keeps each parameter's curve, which later studies start from.
"""

import json
import math
import shutil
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
from solver import PARAMETERS, Params
from solver.declaration import Value
from tuner.execution.pool import usable_cores

START = "varied"
NUMBERS, PROOF_NUMBERS = range(201, 241), range(201, 204)
FOR_SCHEDULES = (
    *("proof_patience", "population_size", "population_spread", "child_length", "tabu_tenure", "annealing_heat"),
    *("neighbourhood_weight", "neighbourhood_work"),
)
RESULTS = Path(__file__).parents[2] / "studies/results/auto"


def studied(problem: str, out: Path, budget: str) -> Params:
    start = Params.preset(START, problem)
    fixed = {name: getattr(start, name) for name in FOR_SCHEDULES if problem in PARAMETERS[name].problems}
    instances = members(TUNED_ON[problem].solves, NUMBERS)
    tuner.tune(instances, objective="solve", baseline=START, fixed=fixed, budget=budget, time_limit="20s", out=out)
    knowledge.store(f"fds-{problem}", knowledge.learnt(out, problem, has_presets=True))
    return Params.load(out / problem / "best.json")


def on_long_proofs(problem: str, rivals: dict[str, Params]) -> Record:
    instances = members(TUNED_ON[problem].proofs, PROOF_NUMBERS)
    with ProcessPoolExecutor(usable_cores()) as pool:
        races = pool.map(partial(race, "proofs", rivals=rivals, turn=0), instances)
        return {instance.name: runs for instance, runs in zip(instances, races, strict=True)}


def main() -> list[str]:
    parser = command.bare_parser(__doc__)
    parser.add_argument("out", type=Path, help="a folder for the studies")
    command.add_parts(parser, list(TUNED_ON))
    parser.add_argument("--budget", default="6m", help="of each study")
    options, faults = parser.parse_args(), []
    for problem in options.parts:
        start, found = Params.preset(START, problem), studied(problem, options.out / problem, options.budget)
        changes: dict[str, Value] = {name: own for name, own in found.to_dict().items() if own != getattr(start, name)}
        gain = 1.0
        if any(PARAMETERS[name].in_proofs for name in changes):
            journal, rivals = Journal(options.out / problem / "proofs.jsonl"), {"start": start, "found": found}
            races = journal.recall([changes], partial(on_long_proofs, problem, rivals))
            faults += [fault for name, runs in races.items() for fault in contradictions("proofs", name, runs)]
            telling = [runs for runs in races.values() if is_telling("proofs", runs)]
            gain = math.exp(fmean(math.log(runs["start"]["work"] / runs["found"]["work"]) for runs in telling))
        kept = {name: value for name, value in changes.items() if gain >= 1 or not PARAMETERS[name].in_proofs}
        RESULTS.mkdir(exist_ok=True)
        shutil.copy(options.out / problem / problem / "best.json", RESULTS / f"{problem}_best.json")
        print(f"{problem}: {gain:.2f} times as fast on long proofs, so keep {json.dumps(kept)}", flush=True)
    return faults


if __name__ == "__main__":
    command.run(main)
