"""Every preset against the default, on instances that none was tuned on: python -m benchmarks.defaults DATA

solve  solving members of eight generated families to optimality
proof  refuting bounds on larger members of those families, which takes a second or two
long   proofs of 10 s or more, on classic instances, beside `enhanced` alone

`enhanced` chooses the members and their bounds, with a seed that is not used again. All presets then take turns on
each case. A run is stopped at several times the longest usual one, and then counts with the time that it took.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from statistics import geometric_mean
from typing import NamedTuple

from benchmarks import command, proofs
from benchmarks.defaults.families import FAMILIES, HELD_OUT
from benchmarks.journal import Journal, Record
from benchmarks.output import figure, print_setting, print_table, progress
from benchmarks.public_data import PublicData
from benchmarks.settings import PAPER_PRESET
from benchmarks.turns import in_turn
from instances import Instance, load
from solver import DEFAULT_PRESET, PRESETS, Params, raise_lower_bound, solve
from solver.version import MODES_VERSION, SEARCH_VERSION
from tuner.configuration import short_hash
from tuner.method.statistics import SIGNIFICANT, Estimate

_LEAST_WORK, _MOST_WORK, _CLIMB = 10**8, 3 * 10**9, 2 * 10**9
_CAPS = {"solve": 10**10, "proof": 10**10, "long": 6 * 10**10}
_LONG_PROOFS = """dmu63:5215 dmu48:3559 dmu78:6627 dmu47:3635 ta42:1881 dmu19:3691
j12016_5:186 j12051_6:197 j12032_1:143 j9041_3:149 j12047_8:126 j6013_1:105"""
_FINISHED = ("optimal", "infeasible")
_VERSIONS = (SEARCH_VERSION, MODES_VERSION)  # solving and screening depend on both


class Case(NamedTuple):
    family: str
    instance: Instance
    bound: int | None


def _screened(part: str, instance: Instance) -> Record:
    params = Params.preset(PAPER_PRESET, instance.problem)
    if part == "solve":
        result = solve(instance, params=params, work_limit=_MOST_WORK)
        return {"bound": None, "is_used": result.status == "optimal" and result.work >= _LEAST_WORK}
    bound = (raise_lower_bound(instance, params=params, work_limit=_CLIMB).lower_bound or 1) - 1
    return {
        "bound": bound,
        "is_used": solve(instance, bound, params=params, work_limit=_LEAST_WORK).status == "unknown",
    }


def _members(part: str, family: str, journal: Journal) -> Iterator[Case]:
    for instance in map(getattr(FAMILIES[family], part), HELD_OUT):
        found = journal.recall([*_VERSIONS, part, instance.fingerprint], partial(_screened, part, instance))
        if found["is_used"]:
            yield Case(family, instance, found["bound"])


def _classics(data: PublicData) -> Iterator[Case]:
    for name, bound in map(proofs.Case.parse, _LONG_PROOFS.split()):
        yield Case("classic", load(data.row(name).path), bound)


def _timed(case: Case, presets: Sequence[str], cap: int, journal: Journal, turn: int) -> Record:
    params = {name: Params.preset(name, case.instance.problem) for name in presets}

    def run(name: str) -> Record:
        result = solve(case.instance, case.bound, params=params[name], seed=1, work_limit=cap).to_dict()
        return {key: result[key] for key in ("status", "seconds", "work", "makespan")}

    def measure() -> Record:
        return dict(zip(presets, in_turn(presets, turn, run), strict=True))

    settings = short_hash([own.to_dict() for own in params.values()])
    return journal.recall([*_VERSIONS, settings, case.instance.fingerprint, case.bound], measure)


def gain(runs: Sequence[Record], rival: str) -> Estimate:
    """Of the default, in logarithms."""
    return Estimate.of([math.log(own[rival]["seconds"] / own[DEFAULT_PRESET]["seconds"]) for own in runs])


def row(label: str, runs: Sequence[Record]) -> list[object]:
    """A preset that beats the default significantly has a star. That test allows for the number of presets."""
    gains = {name: gain(runs, name) for name in PRESETS if name in runs[0] and name != DEFAULT_PRESET}
    _, low, high = gains[PAPER_PRESET].ratios()
    stopped = [sum(own[name]["status"] not in _FINISHED for own in runs) for name in (PAPER_PRESET, DEFAULT_PRESET)]
    return [
        *(label, len(runs), geometric_mean(own[PAPER_PRESET]["seconds"] for own in runs), "{} / {}".format(*stopped)),
        f"{figure(low)} to {figure(high)}" if low and high else None,
        *(figure(math.exp(own.mean)) + "*" * (own.p_below() * len(gains) < SIGNIFICANT) for own in gains.values()),
    ]


def contradictions(case: Case, runs: Record) -> list[str]:
    if case.bound is not None:
        refuted = proofs.Case(case.instance.name, case.bound)
        return [fault for name, run in runs.items() for fault in proofs.schedules_found(refuted, name, [run])]
    shortest = min(run["makespan"] or math.inf for run in runs.values())
    wrong = [name for name, run in runs.items() if run["status"] == "optimal" and run["makespan"] > shortest]
    return [f"{name} calls a makespan above {shortest} optimal on {case.instance.name}" for name in wrong]


def main() -> list[str]:
    parser = command.new_parser(__doc__)
    command.add_parts(parser, list(_CAPS))
    parser.add_argument("--members", type=command.count, default=6, help="of each family")
    command.add_journal(parser)
    options = parser.parse_args()
    data, journal, faults = PublicData(options.data), Journal(options.journal), []
    print_setting()
    for part in options.parts:
        presets = (PAPER_PRESET, DEFAULT_PRESET) if part == "long" else PRESETS
        members = (case for name in FAMILIES for case in islice(_members(part, name, journal), options.members))
        families: dict[str, list[Record]] = {}
        problems: dict[str, list[Record]] = {}
        for turn, case in enumerate(progress(list(_classics(data) if part == "long" else members), part)):
            runs = _timed(case, presets, _CAPS[part], journal, turn)
            faults += contradictions(case, runs)
            families.setdefault(case.family, []).append(runs)
            problems.setdefault(case.instance.problem, []).append(runs)
        header = ["Group", "Cases", f"{PAPER_PRESET}, s", f"Stopped: {PAPER_PRESET} / default", "Its interval"]
        header += [name for name in presets if name != DEFAULT_PRESET]
        rows = [row(*group) for group in (problems if part == "long" else families | problems).items()]
        print_table(f"{part}: how many times as fast `{DEFAULT_PRESET}` is as each preset", header, rows)
    return faults


if __name__ == "__main__":
    command.run(main)
