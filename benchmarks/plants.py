"""Generated plants with alternatives, change-overs, shifts and due dates, by their total weighted tardiness.

solver  at 500 operations, the time of a whole command that stops at its first schedule, and the cost at the limit
cpsat   CP-SAT's cost on PyJobShop's model of them, with the same limit and workers; building the model is not counted
growth  our time and memory from 500 to 5,000 operations

The table also shows what the journal holds of a part that is not run.
"""

import json
from functools import partial

from benchmarks import command
from benchmarks.journal import Journal, Key, Record
from benchmarks.output import print_setting, print_table, progress, verdict
from benchmarks.processes import fresh_interpreter, run_python
from instances import load
from solver.version import MODES_VERSION, SEARCH_VERSION

PARTS = ("solver", "cpsat", "growth")
FIRST_REPLICATES = {"develop": 1, "report": 101}  # the heuristics were chosen on the first ten
WARM_UP_SECONDS = 3  # long enough for every kernel to be compiled
SIZES = (100, 300, 1000)  # jobs
FIRST_SCHEDULE_SECONDS, LEAST_WINS = 2.0, 0.9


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


def cp_sat(name: str, limit: float, workers: int) -> Record:
    """In a process of its own, whose memory would otherwise count as that of our commands."""
    with fresh_interpreter() as interpreter:
        return interpreter.submit(_cp_sat, name, limit, workers).result()


def _key(part: str, name: str, limit: float, workers: int) -> Key:
    return [*([SEARCH_VERSION, MODES_VERSION] if part == "solver" else []), part, name, limit, workers]


def compare(journal: Journal, parts: list[str], names: list[str], limit: float, workers: int) -> list[str]:
    rows, seconds, wins, faults = [], [], [], []
    for name in progress(names, "plants"):
        for part, measure in (("solver", ours), ("cpsat", cp_sat)):
            if part in parts:
                journal.recall(_key(part, name, limit, workers), partial(measure, name, limit, workers))
        own, peer = (journal.get(_key(part, name, limit, workers)) or {} for part in ("solver", "cpsat"))
        shown = "none" if peer and peer["cost"] is None else peer.get("cost")
        rows.append([name, *map(own.get, ("first_seconds", "first_cost", "cost", "lower_bound")), shown])
        if own:
            seconds.append(own["first_seconds"])
        if own and peer:
            wins.append(peer["cost"] is None or own["cost"] <= peer["cost"])
            if own["cost"] < peer["lower_bound"] or (peer["cost"] is not None and peer["cost"] < own["lower_bound"]):
                faults.append(f"the solvers disagree on {name}: {own}, {peer}")
    header = ["Plant", "First schedule, s", "Its cost", "Our cost", "Our bound", "CP-SAT's cost"]
    print_table(f"After {limit:g} s with {workers} workers", header, rows)
    if seconds:
        print(
            f"\nThe slowest first schedule took {max(seconds):.2f} s: {verdict(max(seconds) <= FIRST_SCHEDULE_SECONDS)}"
        )
    if wins:
        print(f"No worse than CP-SAT on {sum(wins)} of {len(wins)}: {verdict(sum(wins) >= LEAST_WINS * len(wins))}")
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
    if {"solver", "cpsat"} & set(options.parts):
        names = [plant(first + number) for number in range(options.plants)]
        faults = compare(journal, options.parts, names, options.limit, options.workers)
    if "growth" in options.parts:
        show_growth(journal, first, options.limit, options.workers)
    return faults


if __name__ == "__main__":
    command.run(main)
