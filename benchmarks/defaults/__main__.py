"""The default preset beside others, on families that it was not tuned on: python -m benchmarks.defaults

solves  whole solves, of up to some seconds
proofs  proofs that take the paper's preset some seconds
"""

import math
from collections.abc import Sequence
from functools import partial
from statistics import geometric_mean

from benchmarks import command
from benchmarks.defaults.cases import CAPS, contradictions, is_telling, race
from benchmarks.defaults.families import JUDGED_ON
from benchmarks.journal import Journal, Record
from benchmarks.members import members
from benchmarks.output import print_setting, print_table, progress, with_interval
from benchmarks.settings import PAPER_PRESET
from solver import DEFAULT_PRESET, PRESETS, Params
from solver.version import MODES_VERSION, SEARCH_VERSION
from tuner.configuration import short_hash

_NUMBERS = {"solves": range(301, 307), "proofs": range(301, 303)}


def row(problem: str, races: Sequence[Record], rivals: Sequence[str]) -> list[object]:
    seconds = {name: [runs[name]["seconds"] for runs in races] for name in (DEFAULT_PRESET, *rivals)}
    ours = seconds[DEFAULT_PRESET]
    gains = ([math.log(theirs / own) for theirs, own in zip(seconds[name], ours, strict=True)] for name in rivals)
    return [problem, len(races), geometric_mean(ours), *map(with_interval, gains)]


def main() -> list[str]:
    parser = command.bare_parser(__doc__)
    command.add_parts(parser, list(CAPS))
    parser.add_argument("--problems", nargs="+", choices=JUDGED_ON, default=list(JUDGED_ON), help="to run")
    parser.add_argument("--presets", nargs="+", choices=PRESETS, default=[PAPER_PRESET], help="to compare with")
    command.add_journal(parser)
    options = parser.parse_args()
    journal, faults = Journal(options.journal), []
    print_setting()
    for job in options.parts:
        rows = []
        for problem in options.problems:
            rivals = {name: Params.preset(name, problem) for name in (DEFAULT_PRESET, *options.presets)}
            key, races = [SEARCH_VERSION, MODES_VERSION, short_hash([own.to_dict() for own in rivals.values()])], []
            for turn, own in enumerate(progress(members(getattr(JUDGED_ON[problem], job), _NUMBERS[job]), problem)):
                races.append(journal.recall([*key, job, own.name], partial(race, job, own, rivals, turn)))
                faults += contradictions(job, own.name, races[-1])
            rows.append(row(problem, [runs for runs in races if is_telling(job, runs)], options.presets))
        header = ["Class", "Cases", "The default, s", *(f"Over {name}" for name in options.presets)]
        print_table(f"{job}: how many times as fast the default is, with 95% intervals", header, rows)
    return faults


if __name__ == "__main__":
    command.run(main)
