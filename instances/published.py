"""What is published about the classic job shop and PSPLIB instances, looked up by name or by content."""

from functools import cache
from typing import NamedTuple

from instances.data import read_rows
from instances.identity import content_key
from instances.model import Instance

TABLE = "published.csv"
KEY_DIGITS = 20


class Bounds(NamedTuple):
    """No schedule is shorter than `lower`, and some schedule reaches `upper`."""

    lower: int
    upper: int


class Entry(NamedTuple):
    name: str
    problem: str
    file: str  # under a mirror's root
    tasks: int
    lower: int
    upper: int
    is_open: bool  # a closed instance has lower < upper where its optimum is published, but not in our table
    source: str  # of `lower` and `upper`, with its date where that is known
    frozen_lower: int  # these two are never updated: the paper's suite and stored studies rest on them
    frozen_upper: int
    paper_old_lower: int | None  # these three: only for the lower bounds that the paper improved
    paper_new_lower: int | None
    paper_seconds: float | None
    simple_lower: int  # the longest path, or the busiest resource
    key: str
    sha256: str


@cache
def entries() -> dict[str, Entry]:
    """By name."""
    return {row["name"]: _entry(row) for row in read_rows(TABLE)}


def identify(instance: Instance) -> Entry | None:
    """The published instance with this content. Names are no guide: sets reuse them."""
    if instance.tasks > _most_tasks():
        return None
    return _by_key().get(content_key(instance)[:KEY_DIGITS])


def best_known(instance: Instance) -> Bounds | None:
    """The published bounds on an instance's makespan, whatever its name or layout; None if it is not a classic.

    A gap between them does not show that the instance is open: `identify(instance).is_open` does.
    """
    entry = None if instance.labels.decimals else identify(instance)  # no classic has decimals
    return Bounds(entry.lower, entry.upper) if entry else None


@cache
def _by_key() -> dict[str, Entry]:
    return {entry.key: entry for entry in entries().values()}


@cache
def _most_tasks() -> int:
    return max(entry.tasks for entry in entries().values())


def _entry(row: dict[str, str]) -> Entry:
    return Entry(
        name=row["name"],
        problem=row["problem"],
        file=row["file"],
        tasks=int(row["tasks"]),
        lower=int(row["lower"]),
        upper=int(row["upper"]),
        is_open=row["status"] == "open",
        source=", ".join(filter(None, (row["source"], row["date"]))),
        frozen_lower=int(row["frozen_lower"]),
        frozen_upper=int(row["frozen_upper"]),
        paper_old_lower=int(row["paper_old_lower"]) if row["paper_old_lower"] else None,
        paper_new_lower=int(row["paper_new_lower"]) if row["paper_new_lower"] else None,
        paper_seconds=float(row["paper_seconds"]) if row["paper_seconds"] else None,
        simple_lower=int(row["simple_lower"]),
        key=row["key"],
        sha256=row["sha256"],
    )
