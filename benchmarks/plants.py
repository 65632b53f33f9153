"""Generated plants with alternatives, change-overs, shifts and due dates, by their total weighted tardiness.

solver  at 500 operations, the time of a whole command that stops at its first schedule, and the cost at the limit
cpsat   CP-SAT's cost on PyJobShop's model of them, with the same limit and workers; building the model is not counted
hinted  the same from our first schedule, since with breaks CP-SAT seldom finds one of its own
growth  our time and memory from 500 to 5,000 operations

The table also shows what the journal holds of a part that is not run.
"""

import json
import math
from collections.abc import Callable
from functools import partial

from benchmarks import command
from benchmarks.journal import Journal, Key, Record
from benchmarks.output import print_setting, print_table, progress
from benchmarks.processes import fresh_interpreter, run_python
from instances import load
from solver.version import MODES_VERSION, SEARCH_VERSION

PARTS = ("solver", "cpsat", "hinted", "growth")
PEERS = {"cpsat": "CP-SAT", "hinted": "CP-SAT from our first schedule"}
FIRST_REPLICATES = {"develop": 1, "report": 101}  # the heuristics were chosen on the first ten
WARM_UP_SECONDS = 3  # long enough for every kernel to be compiled
SIZES = (100, 300, 1000)  # jobs

Measure = Callable[[str, float, int], Record]  # of a name, with a limit and workers


def plant(replicate: int, jobs: int = SIZES[0]) -> str:
    return f"plant{jobs}x5_k3_f6_t300_p50_{replicate}"


def ours(name: str, limit: float, workers: int) -> Record:
    """The command checks each schedule that it gives."""
    solve = partial(run_python, "-m", "solver", name, "--json", "--workers", workers)
    solve("--time-limit", WARM_UP_SECONDS)
    first, last = solve("--work-limit", 1), solve("--time-limit", limit)
    answer = json.loads(last.stdout)
    return {
        "first_seconds": first.seconds,
        "first_megabytes": first.peak_megabytes,
        "first_cost": json.loads(first.stdout)["cost"],
        "seconds": last.seconds,
        "megabytes": last.peak_megabytes,
        "cost": answer["cost"],
        "lower_bound": answer["lower_bound"],
    }


def _cp_sat(name: str, limit: float, workers: int) -> Record:
    from benchmarks.general.peers import solve_with

    result = solve_with("cpsat", load(name), limit, num_workers=workers)
    return {"cost": result.cost, "lower_bound": result.lower_bound}


def _hinted_cp_sat(name: str, limit: float, workers: int) -> Record:
    import pyjobshop

    import solver.pyjobshop
    from instances.pyjobshop.writing import problem_data

    data = problem_data(load(name))
    first = solver.pyjobshop.solve(data, work_limit=1)
    result = pyjobshop.solve(data, time_limit=limit, num_workers=workers, initial_solution=first.best)
    cost = round(result.objective) if math.isfinite(result.objective) else None
    return {"cost": cost, "lower_bound": math.ceil(result.lower_bound)}


def apart(measure: Measure, name: str, limit: float, workers: int) -> Record:
    """In a process of its own, whose memory would otherwise count as that of our commands."""
    with fresh_interpreter() as interpreter:
        return interpreter.submit(measure, name, limit, workers).result()


def _key(part: str, name: str, limit: float, workers: int) -> Key:
    return [*([SEARCH_VERSION, MODES_VERSION] if part == "solver" else []), part, name, limit, workers]


def _contradict(one: Record, other: Record) -> bool:
    return any(a["cost"] is not None and a["cost"] < b["lower_bound"] for a, b in ((one, other), (other, one)))


def compare(journal: Journal, parts: list[str], names: list[str], limit: float, workers: int) -> list[str]:
    measures: dict[str, Measure] = {
        "solver": ours,
        "cpsat": partial(apart, _cp_sat),
        "hinted": partial(apart, _hinted_cp_sat),
    }
    for name, part in progress([(name, part) for name in names for part in measures if part in parts], "plants"):
        journal.recall(_key(part, name, limit, workers), partial(measures[part], name, limit, workers))
    runs = {part: [journal.get(_key(part, name, limit, workers)) or {} for name in names] for part in measures}
    columns = [
        [run.get(key) for run in runs["solver"]] for key in ("first_seconds", "first_cost", "cost", "lower_bound")
    ]
    columns += [["none" if run and run["cost"] is None else run.get("cost") for run in runs[part]] for part in PEERS]
    header = ["Plant", "First schedule, s", "Its cost", "Our cost", "Our bound", *PEERS.values()]
    print_table(f"After {limit:g} s with {workers} workers", header, zip(names, *columns, strict=True))
    if slowest := max(run.get("first_seconds", 0) for run in runs["solver"]):
        print(f"\nThe slowest first schedule took {slowest:.2f} s.")
    faults = []
    for part, label in PEERS.items():
        pairs = [pair for pair in zip(names, runs["solver"], runs[part], strict=True) if all(pair)]
        faults += [f"{label} disagrees on {name}: {own}, {peer}" for name, own, peer in pairs if _contradict(own, peer)]
        if pairs:
            wins = sum(peer["cost"] is None or own["cost"] <= peer["cost"] for _, own, peer in pairs)
            print(f"No worse than {label} on {wins} of {len(pairs)}.")
    return faults


def show_growth(journal: Journal, replicate: int, limit: float, workers: int) -> None:
    rows = []
    for name in progress([plant(replicate, jobs) for jobs in SIZES], "sizes"):
        run = journal.recall(_key("solver", name, limit, workers), partial(ours, name, limit, workers))
        columns = "first_seconds", "first_megabytes", "first_cost", "seconds", "megabytes", "cost"
        rows.append([load(name).tasks, *map(run.get, columns)])
    header = ["Operations", "First schedule, s", "MB", "Its cost", "Whole run, s", "MB", "Cost"]
    print_table(f"The whole command, with a limit of {limit:g} s", header, rows)


def main() -> list[str]:
    parser = command.bare_parser(__doc__)
    command.add_parts(parser, PARTS)
    command.add_journal(parser)
    parser.add_argument("--half", choices=FIRST_REPLICATES, default="report", help="whose plants to run")
    parser.add_argument("--plants", type=command.count, default=10)
    parser.add_argument("--limit", type=command.seconds, default=60.0)
    parser.add_argument("--workers", type=command.count, default=2)
    options = parser.parse_args()
    journal, first, faults = Journal(options.journal), FIRST_REPLICATES[options.half], []
    print_setting()
    if {"solver", *PEERS} & set(options.parts):
        names = [plant(first + number) for number in range(options.plants)]
        faults = compare(journal, options.parts, names, options.limit, options.workers)
    if "growth" in options.parts:
        show_growth(journal, first, options.limit, options.workers)
    return faults


if __name__ == "__main__":
    command.run(main)
