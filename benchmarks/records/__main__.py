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
from benchmarks.output import print_setting, print_table
from benchmarks.processes import new_pool
from benchmarks.public_data import PublicData
from benchmarks.records.attempts import Attempt, Job, execute
from benchmarks.records.open_instances import FAMILIES, Open, open_instances
from benchmarks.records.schedules import minimise
from benchmarks.records.settings import Settings
from benchmarks.records.standing import HEADER, Standing
from benchmarks.records.sweep import sweep
from benchmarks.records.table import write_schedule, write_table
from tuner.execution.pool import usable_cores

_WORKERS = {"bounds": execute, "schedules": minimise}


def tune(data: PublicData, chosen: Mapping[str, Open], options: argparse.Namespace) -> list[str]:
    families = list(dict.fromkeys(known.family for known in chosen.values()))
    for family in families:
        members = [data.load(name) for name, known in chosen.items() if known.family == family]
        print(family, Settings(options.out).tune(family, members, options.seconds / len(families), options.workers))
    return []


def attack(data: PublicData, chosen: Mapping[str, Open], options: argparse.Namespace) -> list[str]:
    out, standing = options.out, Standing(options.out)
    journal, prospects = standing.journals[options.goal], standing.prospects[options.goal]

    def job_for(attempt: Attempt) -> Job:
        return Job(attempt, chosen[attempt.name], data.row(attempt.name).path.resolve(), out / "certificates")

    crashes = []
    write_table(out, standing.outlooks.values())
    with new_pool(_WORKERS[options.goal], options.workers) as pool:
        attempts = sweep({name: prospects[name] for name in chosen}, job_for, pool, journal, options.seconds)
        for attempt, record in attempts:
            if record["status"] == "crashed":
                crashes.append(f"{attempt.name} at {attempt.bound}: {record['fault']}")
            elif "starts" in record and write_schedule(out / "schedules", chosen[attempt.name], record):
                print(f"{attempt.name}: a schedule of makespan {record['makespan']}", flush=True)
            elif "sha256" in record and not record["fault"]:
                print(f"{attempt.name}: lower bound {standing.outlooks[attempt.name].target}", flush=True)
            write_table(out, standing.outlooks.values())
    problems = dict.fromkeys(known.problem for known in chosen.values())
    print_table("What all starts so far have found", HEADER, [standing.row(problem) for problem in problems])
    return standing.faults() + crashes


def main() -> list[str]:
    parser = command.new_parser(__doc__)
    parser.add_argument("out", type=lambda text: Path(text).resolve(), help="a folder")
    command.add_parts(parser, list(FAMILIES))
    parser.add_argument("--goal", choices=("settings", *_WORKERS), default="bounds", help="see above")
    parser.add_argument("--seconds", type=command.seconds, default=3600, help="of this start; a last check may run on")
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
