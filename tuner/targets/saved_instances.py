"""Instances that were given in Python, as files and a manifest, so that commands can name them too."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from dashboards import write_text
from instances import InputError, Instance, catalogue
from instances.formats.saved import saved_text
from instances.graph import successor_lists
from instances.limits import NO_DEADLINE
from instances.pyjobshop.reading import from_problem_data
from instances.reading import AS_IT_IS, Reading
from instances.text import expanded
from tuner.configuration import short_hash
from tuner.targets.entry import Entry
from tuner.targets.manifest import is_manifest, write_manifest
from tuner.targets.sources import read_own


def save_instances(
    items: Iterable[object], folder: Path, say: Callable[[str], None], reading: Reading = AS_IT_IS
) -> Path:
    """Each item is an instance, a model, a path or a name. Returns the manifest, whose folder is named by content."""
    entries = [entry for item in items for entry in _entries(item, say, reading)]
    if not entries:
        raise InputError("instances is empty")
    folder /= short_hash([(e.instance.name, e.instance.fingerprint, e.source) for e in entries])[:10]
    taken: set[str] = set()
    for index, entry in enumerate(entries):
        if not entry.source:
            name = re.sub(r"[^\w-]+", "_", entry.instance.name)[:80] or "instance"
            while name.lower() in taken:
                name += f"_{index + 1}"
            taken.add(name.lower())
            entries[index] = replace(entry, source=str(_write(entry.instance, folder / name)))
    return write_manifest(entries, folder / "instances.manifest.csv")


def _entries(item: object, say: Callable[[str], None], reading: Reading) -> Iterator[Entry]:
    if hasattr(item, "constraints") or hasattr(item, "add_task"):  # PyJobShop's ProblemData, or its Model
        item = from_problem_data(item).instance
    if isinstance(item, Instance):
        for note in item.notes:
            say(f"{item.name}: {note}")
        yield Entry(instance=item, source="")
    elif not isinstance(item, str | os.PathLike):
        raise InputError(
            f"instances must be paths, catalogue names, Instance objects or PyJobShop models, got {type(item).__name__}"
        )
    elif not os.path.lexists(expanded(item)) and (named := catalogue.find(os.fspath(item))):
        yield Entry(instance=named, source=os.fspath(item))
    elif is_manifest(expanded(item), reading):
        raise InputError(f"{item} is a manifest: give it alone, not in a list")
    else:
        entries, notes = read_own(os.fspath(item), reading)
        for note in notes:
            say(note)
        yield from entries


def _write(instance: Instance, stem: Path) -> Path:
    """Our own JSON, a table of tasks, or Patterson's layout."""
    if instance.is_general or instance.due_dates is not None:
        return write_text(saved_text(instance), stem.with_suffix(".json"))
    durations, usage = instance.durations.tolist(), instance.usage.tolist()
    if instance.jobs is not None or instance.has_windows or instance.labels.decimals:
        return write_text("".join(",".join(map(str, row)) + "\n" for row in _table(instance)), stem.with_suffix(".csv"))
    rows = [[duration, *[0] * instance.resources, 0] for duration in durations]
    for task, resource, demand in usage:
        rows[task][1 + resource] = demand
    for before, after in instance.precedences.tolist():
        rows[before][1 + instance.resources] += 1
        rows[before].append(after + 1)
    rows = [[instance.tasks, instance.resources], instance.capacities.tolist(), *rows]
    return write_text("".join(" ".join(map(str, row)) + "\n" for row in rows), stem.with_suffix(".rcp"))


def _table(instance: Instance) -> list[list[object]]:
    """No number gets three decimals, which could be taken for thousands."""
    windows = ["release", "deadline"] if instance.has_windows else []

    def times(task: int) -> list[object]:
        own = [*instance.windows[task][: len(windows)], instance.durations[task]]
        texts = ["inf" if time == NO_DEADLINE else instance.labels.text(time) for time in own]
        return [text + ("0" if text[-4:-3] == "." else "") for text in texts]

    if instance.jobs is not None:
        rows: list[list[object]] = [
            [job, task, instance.usage[task, 1], *times(task)] for task, job in enumerate(instance.jobs)
        ]
        return [["job", "operation", "machine", *windows, "duration"], *rows]
    demands = np.zeros((instance.tasks, instance.resources), np.int64)
    demands[instance.usage[:, 0], instance.usage[:, 1]] = instance.usage[:, 2]
    after = [" ".join(f"T{task}" for task in own) for own in successor_lists(instance.tasks, instance.precedences)]
    header = ["task", "successors", *(f"R{resource}" for resource in range(instance.resources)), *windows, "duration"]
    rows = [[f"T{task}", after[task], *demands[task], *times(task)] for task in range(instance.tasks)]
    return [[*header], *rows, ["Capacity", "", *instance.capacities]] if instance.resources else [[*header], *rows]
