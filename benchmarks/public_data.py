"""The folder of public instances: `bounds.csv` (name, problem, file, lower, upper) and the files it names."""

import csv
import sys
from dataclasses import dataclass
from pathlib import Path

import instances
from instances import InputError, Instance
from instances.text import read_text

NO_SCHEDULE = sys.maxsize  # as both bounds of an instance that has none


@dataclass(frozen=True)
class Published:
    name: str
    problem: str
    path: Path
    lower: int  # a proved bound
    upper: int  # a makespan that some schedule reaches


class PublicData:
    def __init__(self, folder: Path | str) -> None:
        table = Path(folder) / "bounds.csv"
        if not table.is_file():
            raise InputError(f"{table} does not exist: give the folder of the public instances and their bounds")
        try:
            rows = csv.DictReader(read_text(table).splitlines())
            self.published = {row["name"]: _published(row, table.parent) for row in rows}
        except (KeyError, TypeError, ValueError, csv.Error):
            raise InputError(f"{table} must give name, problem, file, lower and upper in every row") from None

    def row(self, name: str) -> Published:
        if name not in self.published:
            raise InputError(f"bounds.csv has no instance named {name!r}")
        return self.published[name]

    def load(self, name: str) -> Instance:
        """`swv01@14x10` is the job shop swv01 cut down to its first 14 jobs and its machines 0 to 9."""
        whole, _, shape = name.partition("@")
        row = self.row(whole)
        instance = instances.load(row.path, format="openshop" if row.problem == "openshop" else None)
        return _cut_down(instance, name, *map(int, shape.split("x"))) if shape else instance


def _published(row: dict[str, str], folder: Path) -> Published:
    numbers = (NO_SCHEDULE if row[column] == "infeasible" else int(row[column]) for column in ("lower", "upper"))
    return Published(row["name"], row["problem"], folder / row["file"], *numbers)


def _cut_down(instance: Instance, name: str, jobs: int, machines: int) -> Instance:
    assert instance.jobs is not None
    routes: list[list[tuple[int, int]]] = [[] for _ in range(jobs)]
    for job, machine, duration in zip(instance.jobs, instance.usage[:, 1], instance.durations, strict=True):
        if job < jobs and machine < machines:
            routes[job].append((int(machine), int(duration)))
    return Instance.jobshop(routes, name=name)
