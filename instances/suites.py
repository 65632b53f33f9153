"""Which instances make up the builtin suite and the paper's. The classic ones are chosen by none of our runs."""

import re
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from instances.errors import InputError
from instances.generators.rcpsp import Design
from instances.generators.taillard import taillard_names
from instances.problems import CLASSIC_PROBLEMS
from instances.published import Entry, entries

_COMPLEXITIES = (15, 18, 21)
# Tasks, resource factors, resource strengths, replicate: PSPLIB's hard corner, from loose to resource-tight.
_GENERATED_CELLS = (
    (30, (100,), (10, 20), 1),
    (60, (50, 75, 100), (10, 20, 30), 1),
    (60, (75, 100), (20, 30), 2),
    (90, (50, 75, 100), (10, 20, 30), 1),
    (90, (50, 75), (20, 30), 2),
    (120, (25,), (10,), 1),
    (120, (50,), (20,), 1),
    (120, (75,), (30,), 1),
    (120, (100,), (40,), 1),
)
# From solves of some hundredths of a second to ones of many seconds, so that each objective finds enough that suit it.
_GENERAL_CELLS = {
    "flexible": (
        *("flex10x10_a12_v0", "flex15x10_a12_v0", "flex10x10_a20_v0", "flex12x6_a20_v50", "flex12x6_a40_v100"),
        *("centres15x6_k2", "setups10x5_a10_f0_s30", "setups10x5_a15_f4_s50", "assembly15x8_a12", "nowait10x6_a10_w0"),
    ),
    "openshop": ("open6x6_e1", "open7x7_e1", "open8x7_e1", "open8x8_e1", "open9x9_e1"),
    "multimode": tuple(f"modes{tasks}_m3_s{s}_n{n}" for tasks, s, n in product((25, 30), (10, 25), (25, 50))),
    "timelags": tuple(f"lags{tasks}_s{s}_x{x}" for tasks, s, x in product((40, 50), (10, 25), (10, 40))),
    "weighted": ("due9x9_a10_t130", "due10x10_a10_t150", "due10x10_a10_t130", "due12x6_a10_t150", "due10x6_a15_t130"),
}
_GENERATED = 80  # of each general class
_PAPER_JOB_SHOPS = 161
_PAPER_FAMILIES = ("ta", "dmu", "abz", "swv", "yn")
_PAPER_PROJECTS = {"j60": 62, "j90": 62, "j120": 76}  # 200, in proportion to the sets' 480, 480 and 600


class Split(NamedTuple):
    dev: list[str]
    eval: list[str]


def builtin_suite(problem: str) -> list[str]:
    """The names of the instances that need no download."""
    if problem in _GENERAL_CELLS:
        cells = _GENERAL_CELLS[problem]
        return [f"{cell}_{replicate + 1}" for cell in cells for replicate in range(_GENERATED // len(cells))]
    if _checked(problem) == "jssp":
        return taillard_names()
    return [
        Design(tasks, *cell, replicate).name
        for tasks, factors, strengths, replicate in _GENERATED_CELLS
        for cell in product(_COMPLEXITIES, factors, strengths)
    ]


def paper_suite(problem: str) -> list[str]:
    """As many classic instances as the paper uses, by family, size and hardness."""
    chosen = _hard_job_shops() if _checked(problem) == "jssp" else _hard_projects()
    return [entry.name for entry in sorted(chosen, key=lambda entry: (family(entry.name), entry.tasks, _rank(entry)))]


def paper_split(problem: str) -> Split:
    """The suite dealt dev, eval, eval, dev, so that both halves have the same families, sizes and hardness."""
    split = Split([], [])
    for index, name in enumerate(paper_suite(problem)):
        (split.dev if index % 4 in (0, 3) else split.eval).append(name)
    return split


def family(name: str) -> str:
    """The set that a catalogue name belongs to: `ta`, `dmu`, `j60`, `gen90`."""
    match = re.match(r"(?:j|gen)(?:30|60|90|120)|[a-z]+", name)
    return match[0] if match else name


def _hard_job_shops() -> list[Entry]:
    """Where the simple bound is the optimum, no bound takes search to refute, so only the others can serve."""
    usable = [e for e in entries().values() if e.problem == "jssp" and e.frozen_upper > e.simple_lower]
    usable.sort(key=lambda entry: (family(entry.name) not in _PAPER_FAMILIES, -entry.tasks, _rank(entry)))
    return usable[:_PAPER_JOB_SHOPS]


def _hard_projects() -> list[Entry]:
    chosen = []
    for name, count in _PAPER_PROJECTS.items():
        chosen += sorted((entry for entry in entries().values() if family(entry.name) == name), key=_rank)[:count]
    return chosen


def _rank(entry: Entry) -> tuple[Fraction, Fraction, str]:
    """Hardest first: by the gap between the frozen bounds, then by the gap that the simple bound leaves."""
    return (
        Fraction(entry.frozen_lower, entry.frozen_upper),
        Fraction(entry.simple_lower, entry.frozen_upper),
        entry.name,
    )


def _checked(problem: str) -> str:
    if problem not in CLASSIC_PROBLEMS:
        raise InputError(f"problem must be one of {', '.join(CLASSIC_PROBLEMS)}, not {problem!r}")
    return problem
