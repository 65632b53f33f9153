"""Instances that were given in Python, as files and a manifest, so that commands can name them too."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from dashboards import write_text
from instances import InputError, Instance, catalogue
from instances.text import expanded
from tuner.configuration import short_hash
from tuner.targets.entry import Entry
from tuner.targets.manifest import is_manifest, write_manifest
from tuner.targets.sources import read_own


def save_instances(items: Iterable[object], folder: Path, say: Callable[[str], None]) -> Path:
    """Each item is an instance, a path or a catalogue name. Returns the manifest, whose folder is named by content."""
    entries = [entry for item in items for entry in _entries(item, say)]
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


def _entries(item: object, say: Callable[[str], None]) -> Iterator[Entry]:
    if isinstance(item, Instance):
        yield Entry(instance=item, source="")
    elif not isinstance(item, str | os.PathLike):
        raise InputError(f"instances must be paths, catalogue names or Instance objects, got {type(item).__name__}")
    elif not os.path.lexists(expanded(item)) and (named := catalogue.find(os.fspath(item))):
        yield Entry(instance=named, source=os.fspath(item))
    elif is_manifest(expanded(item)):
        raise InputError(f"{item} is a manifest: give it alone, not in a list")
    else:
        entries, notes = read_own(os.fspath(item))
        for note in notes:
            say(note)
        yield from entries


def _write(instance: Instance, stem: Path) -> Path:
    """A table of tasks, or Patterson's layout."""
    durations, usage = instance.durations.tolist(), instance.usage.tolist()
    if instance.jobs is not None:
        jobs = instance.jobs.tolist()
        lines = ["job,operation,machine,duration"] + [
            f"{job},{step},{usage[task][1]},{durations[task]}"
            for job, tasks in groupby(range(instance.tasks), jobs.__getitem__)
            for step, task in enumerate(tasks)
        ]
        return write_text("\n".join([*lines, ""]), stem.with_suffix(".csv"))
    rows = [[duration, *[0] * instance.resources, 0] for duration in durations]
    for task, resource, demand in usage:
        rows[task][1 + resource] = demand
    for before, after in instance.precedences.tolist():
        rows[before][1 + instance.resources] += 1
        rows[before].append(after + 1)
    rows = [[instance.tasks, instance.resources], instance.capacities.tolist(), *rows]
    return write_text("".join(" ".join(map(str, row)) + "\n" for row in rows), stem.with_suffix(".rcp"))
