"""Tries to beat the published lower bound of every open instance: python -m benchmarks.records DATA OUT

A short climb on each instance chooses its settings, and forecasts what a record would cost. The instance whose record
looks cheapest always has the next attempt, which refutes a higher bound and so mends the forecast. Closing an instance
is worth more than raising its bound. A bound counts only once `solver.verify` has accepted its certificate. The same
command resumes, also after a change of the solver.
OUT gets records.csv, the journal, the certificates, and any schedule that closes an instance.
"""

import heapq
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from benchmarks import command
from benchmarks.journal import Journal, Record
from benchmarks.output import print_setting
from benchmarks.processes import new_pool
from benchmarks.public_data import PublicData
from benchmarks.records.attempts import Attempt, Job, execute
from benchmarks.records.outlook import Outlook
from benchmarks.records.table import write_schedule, write_table
from instances import InputError, published
from tuner.execution.pool import Crash, Pool, usable_cores


def recalled(journal: Journal) -> dict[str, Outlook]:
    outlooks = {name: Outlook(entry) for name, entry in published.entries().items() if entry.is_open}
    for key, record in journal.items():
        if len(key) != len(Attempt._fields):
            raise InputError(f"the journal holds {key}, which is no attempt of this sweep: give another folder")
        if (attempt := Attempt(*key)).name in outlooks:
            outlooks[attempt.name].note(attempt, record)
    return outlooks


def sweep(
    outlooks: Mapping[str, Outlook], job_for: Callable[[Attempt], Job], pool: Pool, journal: Journal, seconds: float
) -> Iterator[tuple[Attempt, Record]]:
    """An instance has one attempt at a time. Once the time is up, it starts nothing more."""
    waiting = sorted(filter(None, (outlook.next_attempt() for outlook in outlooks.values())))
    running: dict[int, Attempt] = {}
    deadline = time.monotonic() + seconds
    while True:
        while waiting and len(running) < pool.workers and time.monotonic() < deadline:
            attempt = heapq.heappop(waiting)[1]
            running[pool.submit([job_for(attempt)])] = attempt
        if not running:
            return
        for ticket, [result] in pool.wait():
            attempt = running.pop(ticket)
            is_crash = isinstance(result, Crash)  # the next start tries it again
            record = {"status": "crashed", "fault": result.message} if is_crash else journal.add(attempt, result)
            outlooks[attempt.name].note(attempt, record)
            yield attempt, record
            if following := outlooks[attempt.name].next_attempt():
                heapq.heappush(waiting, following)


def main() -> list[str]:
    parser = command.new_parser(__doc__)
    parser.add_argument("out", type=Path, help="a folder")
    command.add_parts(parser, ["jssp", "rcpsp"])
    parser.add_argument("--seconds", type=command.seconds, default=4 * 3600, help="of this start, by the clock")
    parser.add_argument("--workers", type=command.count, default=usable_cores(), help="processes, one core each")
    options = parser.parse_args()
    data, out = PublicData(options.data), options.out.resolve()
    (out / "certificates").mkdir(parents=True, exist_ok=True)
    journal = Journal(out / "journal.jsonl")
    outlooks, crashes = recalled(journal), []
    chosen = {name: outlook for name, outlook in outlooks.items() if outlook.published.problem in options.parts}

    def job_for(attempt: Attempt) -> Job:
        return Job(attempt, data.row(attempt.name).path.resolve(), out / "certificates")

    print_setting()
    write_table(out, outlooks.values())
    with new_pool(execute, options.workers) as pool:
        for attempt, record in sweep(chosen, job_for, pool, journal, options.seconds):
            if record["status"] == "crashed":
                crashes.append((attempt, record))
            elif record["status"] == "feasible":
                write_schedule(out, attempt.name, record)
                print(f"{attempt.name}: a schedule of makespan {record['makespan']}", flush=True)
            elif "sha256" in record and not record["fault"]:
                print(f"{attempt.name}: lower bound {outlooks[attempt.name].target}", flush=True)
            if record["status"] in ("feasible", "infeasible"):
                write_table(out, outlooks.values())
    raised = sum(outlook.record is not None for outlook in outlooks.values())
    closed = sum(outlook.is_closed for outlook in outlooks.values())
    spent = sum(record["seconds"] + record.get("check_seconds", 0) for _, record in journal.items())
    print(f"{raised} certified bounds are above the published ones, and {closed} instances are closed.")
    print(f"All starts together have taken {spent / 60:.0f} minutes of CPU time.")
    faulty = [(key, record) for key, record in (*journal.items(), *crashes) if record.get("fault")]
    return [f"{name} at {bound}: {record['fault']}" for (name, bound, *_), record in faulty]


if __name__ == "__main__":
    command.run(main)
