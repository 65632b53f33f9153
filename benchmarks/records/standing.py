"""What the journals in a folder have shown of every open instance."""

from collections.abc import Collection, Mapping
from pathlib import Path

from benchmarks.journal import Journal
from benchmarks.records.open_instances import open_instances
from benchmarks.records.outlook import Outlook
from benchmarks.records.schedules import Hope
from benchmarks.records.settings import Settings
from benchmarks.records.sweep import Prospect, recall

HEADER = ("Class", "Open", "CPU minutes", "Certified bounds", "Shorter schedules", "Closed")


class Standing:
    def __init__(self, out: Path) -> None:
        self._settings = Settings(out)
        self.outlooks = {name: Outlook(own, self._settings.changes_for(own)) for name, own in open_instances().items()}
        # By goal.
        self.journals = {"bounds": Journal(out / "journal.jsonl"), "schedules": Journal(out / "schedules.jsonl")}
        self.prospects: dict[str, Mapping[str, Prospect]] = {
            "bounds": self.outlooks,
            "schedules": {name: Hope(outlook) for name, outlook in self.outlooks.items()},
        }
        for goal, journal in self.journals.items():
            recall(journal, self.prospects[goal])

    def row(self, problem: str) -> list[object]:
        """Under `HEADER`. The time is that of all starts, for every goal."""
        outlooks = {name: own for name, own in self.outlooks.items() if own.published.problem == problem}
        tuning = sum(map(self._settings.seconds, {own.published.family for own in outlooks.values()}))
        return [
            problem,
            len(outlooks),
            round((tuning + self._seconds(outlooks)) / 60),
            sum(own.record is not None for own in outlooks.values()),
            sum(own.upper < own.published.upper for own in outlooks.values()),
            " ".join(name for name, own in outlooks.items() if own.is_closed),
        ]

    def faults(self) -> list[str]:
        refused = [
            f"{name} at {bound}: {record['fault']}"
            for (name, bound, *_), record in self.journals["bounds"].items()
            if record.get("fault")
        ]
        return refused + [
            f"{name}: a schedule of makespan {own.upper} is below the lower bound {own.target}"
            for name, own in self.outlooks.items()
            if own.is_contradicted
        ]

    def _seconds(self, names: Collection[str]) -> float:
        records = [own for journal in self.journals.values() for (name, *_), own in journal.items() if name in names]
        return float(sum(own["seconds"] + own.get("check_seconds", 0) for own in records))
