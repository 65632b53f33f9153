"""Tries to beat the published bounds of the open instances in DATA: python -m benchmarks.records DATA OUT

settings   A study of each family's proofs chooses its settings. The families share the time.
bounds     A short climb on each instance forecasts what a record would cost. The instance whose record looks cheapest
           always has the next attempt, which refutes a higher bound and so mends the forecast. Closing an instance is
           worth more than raising its bound. A bound counts only once `solver.verify` has accepted its certificate.
schedules  The default minimises each instance, and then ever longer those that come closest to the best known.

The same command resumes, also after a change of the solver. OUT gets records.csv, the journals, the certificates, and
any schedule that is shorter than the best known.
"""

import argparse
from collections.abc import Mapping
from pathlib import Path

from benchmarks import command
from benchmarks.journal import Journal
from benchmarks.output import print_setting
from benchmarks.processes import new_pool
from benchmarks.public_data import PublicData
from benchmarks.records.attempts import Attempt, Job, execute
from benchmarks.records.open_instances import FAMILIES, Open, open_instances
from benchmarks.records.outlook import Outlook
from benchmarks.records.schedules import Hope, minimise
from benchmarks.records.settings import Settings
from benchmarks.records.sweep import Prospect, recall, sweep
from benchmarks.records.table import write_schedule, write_table
from tuner.execution.pool import usable_cores


def tune(data: PublicData, chosen: Mapping[str, Open], options: argparse.Namespace) -> list[str]:
    families = list(dict.fromkeys(known.family for known in chosen.values()))
    for family in families:
        members = [data.load(name) for name, known in chosen.items() if known.family == family]
        print(family, Settings(options.out).tune(family, members, options.seconds / len(families), options.workers))
    return []


def attack(data: PublicData, chosen: Mapping[str, Open], options: argparse.Namespace) -> list[str]:
    out, is_proving, settings = options.out, options.goal == "bounds", Settings(options.out)
    outlooks = {name: Outlook(known, settings.changes_for(known)) for name, known in open_instances().items()}
    recall(journal := Journal(out / "journal.jsonl"), outlooks)
    prospects: dict[str, Prospect] = {name: outlooks[name] if is_proving else Hope(own) for name, own in chosen.items()}
    if not is_proving:
        recall(journal := Journal(out / "schedules.jsonl"), prospects)

    def job_for(attempt: Attempt) -> Job:
        return Job(attempt, chosen[attempt.name], data.row(attempt.name).path.resolve(), out / "certificates")

    crashes = []
    write_table(out, outlooks.values())
    with new_pool(execute if is_proving else minimise, options.workers) as pool:
        for attempt, record in sweep(prospects, job_for, pool, journal, options.seconds):
            if record["status"] == "crashed":
                crashes.append((attempt, record))
            elif "starts" in record and write_schedule(out / "schedules", chosen[attempt.name], record):
                print(f"{attempt.name}: a schedule of makespan {record['makespan']}", flush=True)
            elif "sha256" in record and not record["fault"]:
                print(f"{attempt.name}: lower bound {outlooks[attempt.name].target}", flush=True)
            if record["status"] in ("feasible", "infeasible"):
                write_table(out, outlooks.values())
    raised = sum(outlooks[name].record is not None for name in chosen)
    closed = sum(outlooks[name].is_closed for name in chosen)
    spent = sum(own["seconds"] + own.get("check_seconds", 0) for (name, *_), own in journal.items() if name in chosen)
    print(f"Of {len(chosen)} instances, {raised} have a certified bound above the published one; {closed} are closed.")
    print(f"All starts for their {options.goal} have taken {spent / 60:.0f} minutes of CPU time.")
    faulty = [(key, record) for key, record in (*journal.items(), *crashes) if record.get("fault")]
    return [f"{name} at {bound}: {record['fault']}" for (name, bound, *_), record in faulty]


def main() -> list[str]:
    parser = command.new_parser(__doc__)
    parser.add_argument("out", type=lambda text: Path(text).resolve(), help="a folder")
    command.add_parts(parser, list(FAMILIES))
    parser.add_argument("--goal", choices=("settings", "bounds", "schedules"), default="bounds", help="see above")
    parser.add_argument("--seconds", type=command.seconds, default=3600, help="of this start, by the clock")
    parser.add_argument("--workers", type=command.count, default=usable_cores(), help="processes, one core each")
    options = parser.parse_args()
    data = PublicData(options.data)
    chosen = {
        name: own for name, own in open_instances().items() if own.family in options.parts and name in data.published
    }
    for folder in ("certificates", "schedules"):
        (options.out / folder).mkdir(parents=True, exist_ok=True)
    print_setting()
    return (tune if options.goal == "settings" else attack)(data, chosen, options)


if __name__ == "__main__":
    command.run(main)
