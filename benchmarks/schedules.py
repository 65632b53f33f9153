"""The gap to the best known makespan after minimising on one core: python -m benchmarks.schedules DATA

ta    ta41 to ta50
dmu   dmu41 to dmu80
j120  30 of the open j120 projects, drawn with seed 0
"""

import random
from concurrent.futures import ProcessPoolExecutor, as_completed
from multiprocessing import get_context
from pathlib import Path
from statistics import mean

import solver
from benchmarks import command
from benchmarks.claims import wrong_claims
from benchmarks.journal import Journal, Record, source_digest
from benchmarks.output import print_setting, print_table
from benchmarks.public_data import PublicData, Published
from instances import load, published

PARTS = ("ta", "dmu", "j120")


def names_of(part: str) -> list[str]:
    if part == "j120":
        known = published.entries().values()
        return sorted(random.Random(0).sample(sorted(e.name for e in known if e.is_open and e.name[:4] == part), 30))
    return [f"{part}{number}" for number in range(41, 51 if part == "ta" else 81)]


def minimised(row: Published, seconds: float) -> Record:
    instance, best = load(row.path), published.entries()[row.name].upper
    result = solver.solve(instance, time_limit=seconds)
    assert result.makespan is not None
    faults = [f"{row.name}: {fault}" for fault in wrong_claims(instance, result.to_dict(), None, row.lower, best)]
    return {"makespan": result.makespan, "gap": 100 * (result.makespan / best - 1), "faults": faults}


def main() -> list[str]:
    parser = command.new_parser(__doc__)
    command.add_parts(parser, PARTS)
    parser.add_argument("--limit", type=command.seconds, default=60, help="seconds for each instance")
    parser.add_argument("--every", type=command.count, default=1, metavar="N", help="only every Nth instance")
    parser.add_argument("--processes", type=command.count, default=1, help="runs side by side, one core each")
    command.add_journal(parser)
    options = parser.parse_args()
    data, journal = PublicData(options.data), Journal(options.journal)
    version = source_digest(Path(solver.__file__).parent.rglob("*.py"))
    names = {part: names_of(part)[:: options.every] for part in options.parts}
    keys = {name: [version, name, options.limit] for own in names.values() for name in own}
    print_setting()
    pool = ProcessPoolExecutor(options.processes, get_context("spawn"))
    try:
        waiting = {
            pool.submit(minimised, data.row(name), options.limit): key
            for name, key in keys.items()
            if not journal.get(key)
        }
        for future in as_completed(waiting):
            journal.add(waiting[future], future.result())
    finally:
        pool.shutdown(cancel_futures=True)
    records = {name: journal.get(key) or {} for name, key in keys.items()}
    gaps = {part: [records[name]["gap"] for name in own] for part, own in names.items()}
    print_table(
        f"Per cent above the best known makespan, after {options.limit:g} s",
        ["set", "instances", "mean", "least", "most"],
        ([part, len(own), mean(own), min(own), max(own)] for part, own in gaps.items()),
    )
    return [fault for record in records.values() for fault in record["faults"]]


if __name__ == "__main__":
    command.run(main)
