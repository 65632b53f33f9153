"""The solver's time on a fixed set of proofs, on one core: python -m benchmarks.speed DATA

--reference FOLDER times another solver in the same run. `python FOLDER/jobshop.py FILE:BOUND ...`, and `rcpsp.py`
likewise, must print a line of JSON with `status`, `branches` and `seconds` for each case and each of the seeds 1 to 3.

--avx2 also runs the first preset compiled for AVX2 only, and checks that it searches exactly as the native code does.
"""

import json
import platform
import signal
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

from benchmarks import command
from benchmarks.journal import Record
from benchmarks.output import figure, print_setting, print_table, progress, verdict
from benchmarks.processes import fresh_interpreter, keep_to_one_core
from benchmarks.proofs import Case, Cost, bound_sign, prove, schedules_found
from benchmarks.public_data import PublicData
from benchmarks.settings import add_presets
from instances import InputError, Instance
from solver import Params

CASES = {
    "jssp": "ft10:929 orb01:1058 orb03:1004 la19:841 ta21:1580",
    "rcpsp": "j3013_8:105 j3029_4:102 j309_2:91 j605_1:75 j609_4:86 j9021_4:105 j905_1:77 j1201_8:108",
}
SEEDS = (1, 2, 3)
REFERENCE, AVX2 = "reference", "AVX2 only"
REFERENCE_SCRIPTS = {"jssp": "jobshop.py", "rcpsp": "rcpsp.py"}
AVX2_ONLY = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2"}
MOST_OVER_REFERENCE, MOST_OVER_NATIVE = 1.3, 1.5

Solver = Callable[[Instance, int, int], Record]  # of the bound and the seed
Runs = dict[Case, dict[str, list[Record]]]


def run_preset(params: Params, instance: Instance, bound: int, seed: int) -> Record:
    return prove(instance, bound, params, seed)


@contextmanager
def avx2_solver(params: Params) -> Iterator[Solver]:
    if platform.machine().lower() not in ("x86_64", "amd64"):
        raise InputError("--avx2 needs an x86-64 processor")
    with fresh_interpreter(**AVX2_ONLY) as interpreter:
        yield lambda instance, bound, seed: interpreter.submit(prove, instance, bound, params, seed).result()


@contextmanager
def reference_solver(script: Path, arguments: list[str]) -> Iterator[Solver]:
    """One process does all the cases, so it compiles once. It is paused after each run, so that ours interleave."""
    if not script.is_file():
        raise InputError(f"--reference: {script} does not exist")

    def next_run(*_: object) -> Record:
        assert process.stdout
        process.send_signal(signal.SIGCONT)
        line = process.stdout.readline()
        process.send_signal(signal.SIGSTOP)
        if not line:
            raise InputError(f"{script} ended before it had run every case")
        return dict(json.loads(line))

    with subprocess.Popen([sys.executable, "-B", script, *arguments], stdout=subprocess.PIPE, text=True) as process:
        try:
            yield next_run
        finally:
            process.kill()


def measure(data: PublicData, cases: list[Case], solvers: dict[str, Solver]) -> Runs:
    runs: Runs = {case: defaultdict(list) for case in cases}
    for case in progress(cases, "proving"):
        instance = data.load(case.instance)
        for seed in SEEDS:
            for name, solver in solvers.items():
                runs[case][name].append(solver(instance, case.bound, seed))
    return runs


def report(problem: str, runs: Runs, presets: list[str]) -> None:
    costs = {str(case): {name: Cost.of(each) for name, each in row.items()} for case, row in runs.items()}
    names = list(next(iter(costs.values())))
    means = {name: Cost.mean(row[name] for row in costs.values()) for name in names}
    print_table(
        f"{problem}: CPU ms / branches, geometric means over {len(SEEDS)} seeds",
        ["case", *names],
        ([label, *map(_cost_cell, row.values())] for label, row in (costs | {"all": means}).items()),
    )
    pairs = [(preset, REFERENCE, MOST_OVER_REFERENCE) for preset in presets] + [(AVX2, presets[0], MOST_OVER_NATIVE)]
    for name, base, most in pairs:
        if name in names and base in names:
            ratio = means[name].seconds / means[base].seconds
            worst, label = max((row[name].seconds / row[base].seconds, label) for label, row in costs.items())
            print(
                f"\n{name} takes {bound_sign(means[name], means[base])}{figure(ratio)}× the time of {base} "
                f"(at most {most}×: {verdict(ratio <= most)}); the worst case is {label}, at {figure(worst)}×."
            )


def _cost_cell(cost: Cost) -> str:
    return f"{bound_sign(cost)}{figure(1000 * cost.seconds)} / {cost.branches:,.0f}"


def faults(runs: Runs, native: str) -> Iterator[str]:
    for case, row in runs.items():
        for name, each in row.items():
            yield from schedules_found(case, name, each)
        if AVX2 in row and _untimed(row[AVX2]) != _untimed(row[native]):
            yield f"on {case}, the search compiled for AVX2 differs from the native one"


def _untimed(runs: list[Record]) -> list[Record]:
    return [run | {"seconds": None} for run in runs]


def main() -> list[str]:
    parser = command.new_parser(__doc__)
    command.add_parts(parser, list(CASES))
    add_presets(parser)
    parser.add_argument("--cases", type=command.count, help="only the first so many of each problem")
    parser.add_argument("--reference", type=Path, metavar="FOLDER", help="see above")
    parser.add_argument("--avx2", action="store_true", help="see above")
    options = parser.parse_args()
    data = PublicData(options.data)
    keep_to_one_core()
    print_setting()
    found: list[str] = []
    for problem in options.parts:
        cases = [Case.parse(text) for text in CASES[problem].split()[: options.cases]]
        params = {preset: Params.preset(preset, problem) for preset in options.presets}
        solvers: dict[str, Solver] = {}
        with ExitStack() as stack:
            if options.reference:
                script = options.reference / REFERENCE_SCRIPTS[problem]
                arguments = [f"{data.row(case.instance).path}:{case.bound}" for case in cases]
                solvers[REFERENCE] = stack.enter_context(reference_solver(script, arguments))
            solvers |= {preset: partial(run_preset, each) for preset, each in params.items()}
            if options.avx2:
                solvers[AVX2] = stack.enter_context(avx2_solver(params[options.presets[0]]))
            runs = measure(data, cases, solvers)
        report(problem, runs, options.presets)
        found += faults(runs, options.presets[0])
    if options.avx2 and not found:
        print("\nThe AVX2 code gave the same status, branches, fails, restarts and work in every run.")
    return found


if __name__ == "__main__":
    command.run(main)
