"""What tuning gains over the default, on families that it was not tuned on: python -m benchmarks.families OUT

Each study tunes for solving, and its figure is its own, on held-out members. What it recommends then meets the default
on larger members, of those that take the default 5 to 20 times the median solve. The same command resumes.
"""

import math
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import count, islice
from pathlib import Path
from statistics import geometric_mean, median
from typing import NamedTuple

import tuner
from benchmarks import command
from benchmarks.journal import Journal, Record
from benchmarks.members import member, members
from benchmarks.output import print_setting, print_table, with_interval
from benchmarks.turns import in_turn
from solver import DEFAULT_PRESET, Params, solve
from tuner.execution.pool import usable_cores

MEMBERS, HARDER_MEMBERS = range(1, 121), 16
_HARDER, _LIMIT = (5, 20), 200  # times the median solve
_WAVE = 4  # members that are screened together


class Family(NamedTuple):
    usual: str
    larger: str


# The usual size is that whose median solve takes the default nearest to 0.2 s.
FAMILIES = {
    "unrelated-machines": Family("flex10x7_a30_v100", "flex11x7_a30_v100"),
    "change-overs": Family("plant10x4_k2_f4_t150_p50", "plant12x4_k2_f4_t150_p50"),
    "due-dates": Family("due10x8_a12_t140", "due12x8_a12_t140"),
    "multi-mode": Family("modes24_m4_s15_n40", "modes30_m4_s15_n40"),
}


def _is_harder(name: str, work: float) -> bool:
    result = solve(member(name), work_limit=round(_HARDER[1] * work))
    return result.status == "optimal" and result.work >= _HARDER[0] * work


def _seconds(name: str, turn: int, tuned: Params, work: float) -> list[float]:
    """Of the default and of the tuned settings, on a seed that did not choose the member."""
    run = partial(solve, member(name), seed=1, work_limit=round(_LIMIT * work))
    return in_turn([None, tuned], turn, lambda params: run(params=params).seconds)


def on_harder_members(family: Family, tuned: Params, work: float) -> Record:
    names, found = (f"{family.larger}_{number}" for number in count(1)), list[str]()
    with ProcessPoolExecutor(usable_cores()) as pool:
        while len(found) < HARDER_MEMBERS:
            wave = list(islice(names, _WAVE))
            fits = pool.map(partial(_is_harder, work=work), wave)
            found += [name for name, is_harder in zip(wave, fits, strict=True) if is_harder]
        found = found[:HARDER_MEMBERS]
        return dict(zip(found, pool.map(partial(_seconds, tuned=tuned, work=work), found, count()), strict=True))


def row(name: str, family: Family, out: Path, budget: str) -> list[object]:
    study = tuner.tune(members(family.usual, MEMBERS), objective="solve", budget=budget, out=out)
    [problem], summary = study.problems, study.tables["summary"].iloc[0]
    usual, tuned = study.tables["evaluation"].query(f"configuration == '{DEFAULT_PRESET}'"), study.best(problem)
    measure = partial(on_harder_members, family, tuned, median(usual["work"]))
    pairs = Journal(out / "harder.jsonl").recall([tuned.to_dict()], measure).values()
    gain = f"{summary['speedup']:.2f} ({summary['low']:.2f} to {summary['high']:.2f})"
    harder = geometric_mean(before for before, _ in pairs), with_interval([math.log(a / b) for a, b in pairs])
    return [name, geometric_mean(usual["seconds"]), summary["verdict"], gain, *harder]


def main() -> list[str]:
    parser = command.bare_parser(__doc__)
    parser.add_argument("out", type=Path, help="a folder for the instances and the studies")
    command.add_parts(parser, list(FAMILIES))
    parser.add_argument("--budget", default="20m", help="of each study")
    options = parser.parse_args()
    print_setting()
    rows = [row(name, FAMILIES[name], options.out / FAMILIES[name].usual, options.budget) for name in options.parts]
    header = ["Family", "The default, s", "Verdict", "Gain", "On harder members, s", "Gain there"]
    print_table("How many times as fast the tuned settings solve, with 95% intervals", header, rows)
    return []


if __name__ == "__main__":
    command.run(main)
