"""This solver beside that of another checkout, and several workers beside one: python -m benchmarks.checkouts

shops, projects, general  whole solves beside --reference, in turns, by CPU time
proofs                    likewise, job shop proofs that take about 10^10 of work
easy                      likewise, random job shops of 100 tasks
cores                     two workers beside one by the wall clock, on those proofs and on long solves
simulated                 16 and 64 workers beside one by `longest_work`, on proofs of about a minute

`git archive --prefix=old/ 10170fb | tar -x` makes a checkout. One as old as that cannot run `general`.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median

import solver
from benchmarks import command
from benchmarks.checkouts.cases import FAMILIES, Case, listed
from benchmarks.checkouts.checkout import Checkout
from benchmarks.journal import Journal, Record
from benchmarks.output import print_setting, print_table, progress, with_interval
from benchmarks.turns import in_turn
from instances import InputError

BESIDE_REFERENCE = ("shops", "projects", "general", "proofs", "easy")
EASY = [Case("report", "easy", f"10x10s1d1_{number}") for number in range(101, 131)]
HARDER = 1.008  # this much more on the bound makes a proof about ten times as long
MOST_WORK = 10**12

Contender = Callable[..., Record]  # of a name, and the options of `solve`
Runs = dict[Case, list[list[Record]]]  # by seed, then by contender


def raced(cases: Sequence[Case], contenders: Sequence[Contender], seeds: int) -> Runs:
    def race(case: Case, seed: int, turn: int) -> list[Record]:
        return in_turn(contenders, turn, lambda run: run(case.name, bound=case.bound, seed=seed, work_limit=MOST_WORK))

    return {
        case: [race(case, seed, number + seed) for seed in range(1, seeds + 1)]
        for number, case in enumerate(progress(cases, cases[0].group))
    }


def row(label: str, runs: Sequence[list[list[Record]]], measure: str) -> list[object]:
    """The interval is over the cases, since the seeds of one case share its luck."""
    costs = [[geometric_mean(run[measure] for run in own) for own in zip(*seeds, strict=True)] for seeds in runs]
    cells: list[object] = [label, len(runs), *(median(column) for column in zip(*costs, strict=True))]
    for place in range(1, len(costs[0])):
        cells.append(with_interval([math.log(own[0] / own[place]) for own in costs]))
    return cells


def disagreements(runs: Runs) -> list[str]:
    def answer(case: Case, run: Record) -> object:
        return run["cost"] if case.bound is None else run["status"] == "infeasible"

    finished = {
        case: {answer(case, run) for race in races for run in race if run["status"] != "unknown"}
        for case, races in runs.items()
    }
    return [f"the answers on {case.name} differ" for case, answers in finished.items() if len(answers) > 1]


def compare(
    title: str, cases: Sequence[Case], contenders: Mapping[str, Contender], measure: str, seeds: int
) -> list[str]:
    """The first contender is the base."""
    runs, families = raced(cases, list(contenders.values()), seeds), dict[str, list[list[list[Record]]]]()
    for case, races in runs.items():
        families.setdefault(case.name.rpartition("_")[0], []).append(races)
    rows = [row(label, own, measure) for label, own in (families | {"all": list(runs.values())}).items()]
    header = ["Family", "Cases", *contenders, *(f"Gain of {name}" for name in list(contenders)[1:])]
    print_table(f"{title}: the median of `{measure}`, and the geometric mean of the gains", header, rows)
    return disagreements(runs)


def main() -> list[str]:
    parser = command.bare_parser(__doc__)
    command.add_parts(parser, [*BESIDE_REFERENCE, "cores", "simulated"])
    parser.add_argument("--reference", type=Path, metavar="FOLDER", help="another checkout")
    parser.add_argument("--half", choices=FAMILIES, default="report", help="of the cases")
    parser.add_argument("--seeds", type=command.count, default=2, help="for each case")
    command.add_journal(parser)
    options = parser.parse_args()
    if not options.reference and {*options.parts} & {*BESIDE_REFERENCE}:
        raise InputError(f"the parts {', '.join(BESIDE_REFERENCE)} need --reference")
    journal, faults, proofs = Journal(options.journal), [], listed(options.half, "proofs")
    print_setting()
    with ExitStack() as stack:
        here = stack.enter_context(closing(Checkout(Path(solver.__file__).parents[1], journal)))
        other = stack.enter_context(closing(Checkout(options.reference, journal))) if options.reference else here
        teams = {count: partial(here.run, workers=count) for count in (1, 2, 16, 64)}
        for part in options.parts:
            if part in BESIDE_REFERENCE:
                cases = EASY if part == "easy" else listed(options.half, part)
                faults += compare(part, cases, {"the reference": other.run, "this": here.run}, "seconds", options.seeds)
            elif part == "cores":
                pair: dict[str, Contender] = {"one worker": teams[1], "two": teams[2]}
                faults += compare("proofs", proofs, pair, "wall", options.seeds)
                faults += compare("solves", listed("report", "long"), pair, "wall", options.seeds)
            else:
                longer = [case._replace(bound=round(HARDER * (case.bound or 0))) for case in proofs[::2]]
                many: dict[str, Contender] = {"one worker": teams[1], "16": teams[16], "64": teams[64]}
                faults += compare(part, longer, many, "longest_work", options.seeds)
    return faults


if __name__ == "__main__":
    command.run(main)
