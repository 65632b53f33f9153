"""Tries to beat the published lower bound of every open instance: python -m benchmarks.records DATA OUT

A short climb on each instance forecasts what a record would cost, and the cheapest attempt is always next. One that
runs out of work comes back with four times as much, and one that succeeds goes on to the next bound. A bound counts
only once `solver.verify` has accepted its certificate. The same command resumes, also after a change of the solver.
OUT gets records.csv, the journal, the certificates, and any schedule that closes an instance.
"""

import csv
import heapq
import json
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks import command
from benchmarks.journal import Journal, Record
from benchmarks.output import print_setting
from benchmarks.processes import new_pool
from benchmarks.public_data import PublicData
from benchmarks.records.attempts import PRESET, Attempt, execute
from instances import published
from tuner.execution.pool import Crash, Pool, usable_cores

FIRST_WORK, GROWTH = 500_000_000, 4
TRUST = 0.75  # the power of a forecast that is believed, since one that is far too high would hide a record


def _key(attempt: Attempt) -> list[object]:
    return [attempt.name, attempt.bound, attempt.work_limit]


def _next(attempt: Attempt, record: Record) -> Attempt | None:
    if attempt.bound is None:
        if record["status"] == "crashed":
            return None
        return attempt._replace(bound=record["bound"], work_limit=int(GROWTH * FIRST_WORK * record["factor"] ** TRUST))
    if record["status"] == "unknown" and record["work"] >= attempt.work_limit:
        return attempt._replace(work_limit=GROWTH * attempt.work_limit)
    is_proved = record["status"] == "infeasible" and not record["fault"]
    if is_proved and attempt.bound + 1 < published.entries()[attempt.name].upper:
        return attempt._replace(bound=attempt.bound + 1, work_limit=max(2 * GROWTH * record["work"], FIRST_WORK))
    return None


def sweep(
    waiting: list[Attempt], pool: Pool, journal: Journal, workers: int, seconds: float
) -> Iterator[tuple[Attempt, Record]]:
    """Once the time is up, it starts nothing more."""
    heapq.heapify(waiting)
    running: dict[int, Attempt] = {}
    deadline = time.monotonic() + seconds
    while waiting or running:
        done = []
        if waiting and len(running) < workers:
            attempt = heapq.heappop(waiting)
            if record := journal.get(_key(attempt)):
                done.append((attempt, record))
            elif time.monotonic() < deadline:
                running[pool.submit([attempt])] = attempt
        else:
            for ticket, [result] in pool.wait():
                attempt = running.pop(ticket)
                if isinstance(result, Crash):
                    done.append((attempt, {"status": "crashed", "fault": result.message}))
                else:
                    done.append((attempt, journal.add(_key(attempt), result)))
        for attempt, record in done:
            yield attempt, record
            if following := _next(attempt, record):
                heapq.heappush(waiting, following)


def _row(attempt: Attempt, record: Record) -> Record:
    assert attempt.bound is not None
    known, options = published.entries()[attempt.name], f"--preset {PRESET} --bound {attempt.bound}"
    return {
        "instance": attempt.name,
        "published_lower": known.lower,
        "published_upper": known.upper,
        "source": known.source,
        "lower": attempt.bound + 1,
        "closed": attempt.bound + 1 == known.upper,
        "seconds": round(record["seconds"], 2),
        "check_seconds": round(record["check_seconds"], 2),
        "certificate_bytes": record["bytes"],
        "certificate_sha256": record["sha256"],
        "search_version": record["search_version"],
        "command": f"python -m solver {attempt.name} {options} --certificate {attempt.name}.cert",
    }


def _write_table(path: Path, rows: dict[str, Record]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(next(iter(rows.values()))), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows[name] for name in sorted(rows))


def main() -> list[str]:
    parser = command.new_parser(__doc__)
    parser.add_argument("out", type=Path, help="a folder")
    command.add_parts(parser, ["jssp", "rcpsp"])
    parser.add_argument("--seconds", type=command.seconds, default=4 * 3600, help="of this start, by the clock")
    parser.add_argument("--workers", type=command.count, default=usable_cores(), help="processes, one core each")
    options = parser.parse_args()
    data, out = PublicData(options.data), options.out.resolve()
    (out / "certificates").mkdir(parents=True, exist_ok=True)
    attempts = [
        Attempt(FIRST_WORK, entry.name, None, data.row(entry.name).path.resolve(), out / "certificates")
        for entry in published.entries().values()
        if entry.is_open and entry.problem in options.parts
    ]
    rows: dict[str, Record] = {}
    faults, closed, spent, journal = [], set(), 0.0, Journal(out / "journal.jsonl")
    print_setting()
    with new_pool(execute, options.workers) as pool:
        for attempt, record in sweep(attempts, pool, journal, options.workers, options.seconds):
            spent += record.get("seconds", 0) + record.get("check_seconds", 0)
            if record.get("fault"):
                faults.append(f"{attempt.name} at {attempt.bound}: {record['fault']}")
            elif record["status"] == "infeasible":
                rows[attempt.name] = _row(attempt, record)
                print(f"{attempt.name}: lower bound {rows[attempt.name]['lower']}", flush=True)
            elif record["status"] == "feasible":
                schedule = {key: record[key] for key in ("makespan", "starts")}
                (out / f"{attempt.name}.json").write_text(json.dumps(schedule) + "\n")
                print(f"{attempt.name}: closed by a schedule of makespan {record['makespan']}", flush=True)
                closed.add(attempt.name)
                rows.get(attempt.name, {})["closed"] = True
            if rows and record["status"] in ("infeasible", "feasible"):
                _write_table(out / "records.csv", rows)
    closed |= {name for name, row in rows.items() if row["closed"]}
    print(f"{len(rows)} certified bounds are above the published ones, and {len(closed)} instances are closed.")
    print(f"All starts together have taken {spent / 60:.0f} minutes of CPU time.")
    return faults


if __name__ == "__main__":
    command.run(main)
