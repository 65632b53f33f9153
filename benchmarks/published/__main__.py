"""Checks the solver against the published bounds: python -m benchmarks.published DATA

bounds     every instance, briefly, in all three modes; half of them with random settings
optima     j30, ft, orb, abz5-6, la01-40 but la29, and ta01-10, each to proved optimality
decisions  on 35 job shops and 48 projects, optimum - 1 is proved infeasible and the optimum gives a schedule

No answer may contradict a published bound, and every schedule goes through the independent checker.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

import solver
from benchmarks import command
from benchmarks.journal import Journal, Record, source_digest
from benchmarks.output import figure, print_setting, print_table, progress
from benchmarks.processes import new_pool
from benchmarks.public_data import PublicData
from benchmarks.published.checks import Run, decisions, execute, optimisations, short_runs
from solver import DEFAULT_PRESET, PRESETS
from tuner.execution.pool import Crash, Pool, usable_cores

PARTS = {"bounds": short_runs, "optima": optimisations, "decisions": decisions}
SLOWEST_SHOWN = 5

Outcome = tuple[Run, Record]


def outcomes(runs: Sequence[Run], pool: Pool, journal: Journal) -> Iterator[Outcome]:
    """The pool turns a run that kills its process into a result, and the check goes on."""
    waiting = {}
    for run in runs:
        if record := journal.get(_key(run)):
            yield run, record
        else:
            waiting[pool.submit([run])] = run
    while pool.pending:
        for ticket, [result] in pool.wait():
            run = waiting.pop(ticket)
            yield run, _crashed(result) if isinstance(result, Crash) else journal.add(_key(run), result)


def _key(run: Run) -> list[object]:
    return [_solver_digest(), run.command(), run.seconds, run.row.lower, run.row.upper]


@cache
def _solver_digest() -> str:
    """Wider than the search's version, which covers proofs only."""
    return source_digest(Path(solver.__file__).parent.rglob("*.py"))


def _crashed(crash: Crash) -> Record:
    return {"status": "crashed", "seconds": 0.0, "has_schedule": False, "faults": [f"it crashed: {crash.message}"]}


def report(part: str, done: list[Outcome], limit: float) -> None:
    by_problem = defaultdict(list)
    for run, record in done:
        by_problem[run.row.problem].append((run, record))
    print_table(
        f"{part}, at {limit:g} s a run",
        ["problem", "instances", "runs", "ended in time", "schedules checked", "wrong", "CPU s in all"],
        ([problem, *_counts(group)] for problem, group in sorted(by_problem.items())),
    )
    if required := sorted((pair for pair in done if pair[0].must_end), key=lambda pair: -pair[1]["seconds"]):
        late = [_label(run) for run, record in required if not _ended(run, record)]
        print(f"\nRuns that did not end in time: {', '.join(late) or 'none'}.")
        slowest = (f"{_label(run)} {figure(record['seconds'])} s" for run, record in required[:SLOWEST_SHOWN])
        print(f"Slowest: {', '.join(slowest)}.")


def _counts(group: list[Outcome]) -> list[object]:
    return [
        len({run.row.name for run, _ in group}),
        len(group),
        sum(_ended(run, record) for run, record in group),
        sum(record["has_schedule"] for _, record in group),
        sum(bool(record["faults"]) for _, record in group),
        float(sum(record["seconds"] for _, record in group)),
    ]


def _ended(run: Run, record: Record) -> bool:
    return record["status"] in (("optimal",) if run.bound is None else ("optimal", "feasible", "infeasible"))


def _label(run: Run) -> str:
    return run.row.name if run.bound is None else f"{run.row.name}:{run.bound}"


def parse_options() -> argparse.Namespace:
    parser = command.new_parser(__doc__)
    command.add_parts(parser, list(PARTS))
    parser.add_argument("--workers", type=command.count, default=usable_cores(), help="processes, one core each")
    parser.add_argument("--threads", type=command.count, default=1, help="the solver's own workers in each run")
    parser.add_argument("--every", type=command.count, default=1, metavar="N", help="only every Nth instance")
    parser.add_argument("--preset", choices=PRESETS, default=DEFAULT_PRESET, help="where settings are not random")
    parser.add_argument("--seed", type=command.count, default=1, help="of the runs and of the random settings")
    parser.add_argument("--short-limit", type=command.seconds, default=0.05, help="seconds for a run of `bounds`")
    parser.add_argument("--limit", type=command.seconds, default=60, help="seconds for any other run")
    command.add_journal(parser)
    return parser.parse_args()


def main() -> list[str]:
    options = parse_options()
    rows = list(PublicData(options.data).published.values())[:: options.every]
    journal = Journal(options.journal)
    print_setting()
    faults = []
    with new_pool(execute, options.workers) as pool:
        for part in options.parts:
            limit = options.short_limit if part == "bounds" else options.limit
            planned = PARTS[part](rows, options.preset, options.seed, limit)
            runs = [run._replace(threads=options.threads) for run in planned]
            done = list(progress(outcomes(runs, pool, journal), part, len(runs)))
            report(part, done, limit)
            faults += [f"{run.command()}: {fault}" for run, record in done for fault in record["faults"]]
    return faults


if __name__ == "__main__":
    command.run(main)
