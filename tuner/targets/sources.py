"""What `instances=` names: a shipped suite, a manifest, or the user's own files."""

import os
import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from importlib import resources
from pathlib import Path
from typing import NamedTuple

from dashboards.wording import listed
from instances import InputError, load
from instances.catalogue import FETCH_COMMAND, is_available
from instances.errors import NotAnInstanceError, did_you_mean
from instances.folder import scan
from instances.identity import content_key
from instances.loading import load_with
from instances.problems import ALL_PROBLEMS, CLASSIC_PROBLEMS
from instances.published import identify
from instances.reading import AS_IT_IS, Reading
from instances.suites import builtin_suite, paper_suite
from instances.text import expanded
from tuner.configuration import short_hash
from tuner.findings import Cases
from tuner.targets.entry import Entry, some_names
from tuner.targets.manifest import SPLITS, is_manifest, read_manifest, unused_columns
from tuner.targets.path_list import read_path_list
from tuner.targets.split import deal

SUITES = ("builtin", "paper")

_KEYS = {"column": "column.", "capacity": "capacity.", "ignore": "ignore=", "format": "format=", "table": "tables="}
_KEYS |= {name: f"calendar.{name}=" for name in ("start", "hours", "unit", "dates", "breaks")}
_FLAG = re.compile(rf"(?<!\S)--({'|'.join(_KEYS)})[ =](?=\S)")


class Gathered(NamedTuple):
    entries: list[Entry]
    notes: list[str]

    def held_out(self, tuned_on: Collection[str]) -> "Gathered":
        unseen = [replace(entry, split="eval") for entry in self.entries if entry.instance.fingerprint not in tuned_on]
        return self._replace(entries=unseen or [replace(entry, split="dev") for entry in self.entries])

    def identities(self, stored: Cases | None) -> dict[str, str]:
        """By name, a hash of each instance with all that the user or a manifest said of it."""
        return {
            e.instance.name: short_hash(
                [e.instance.fingerprint, e.split, e.bound, e.feasible, sorted(e.proofs.items())]
            )
            for e in self.entries
        }


def gather(source: str, problem: str | None, reading: Reading = AS_IT_IS) -> dict[str, Gathered]:
    """The distinct instances of each problem class that is wanted and present. Any broken file raises InputError."""
    if source in SUITES and reading.minimise:
        raise InputError("minimise= is for your own instances; problem=weighted tunes on generated ones with due dates")
    wanted = wanted_problems(source, problem)
    try:
        entries, skipped = (list(_suite(source, wanted)), []) if source in SUITES else read_own(source, reading)
    except InputError as error:
        raise InputError(_as_keys(str(error))) from None
    found: dict[str, Gathered] = {}
    for name in wanted:
        if own := [_with_published_schedule(entry) for entry in entries if entry.instance.problem == name]:
            distinct, duplicates = _distinct(own)
            found[name] = Gathered(
                _named_apart(distinct), duplicates + _reading_notes(own) + (skipped if not found else [])
            )
    if not found:
        present = listed(sorted({entry.instance.problem for entry in entries}))
        raise InputError(f"{source} holds no {problem} instances, only {present}: change or leave out problem=")
    return found


def wanted_problems(source: str, problem: str | None) -> list[str]:
    """Of a shipped suite, a general class is tuned only if it is named."""
    return [problem] if problem else list(CLASSIC_PROBLEMS if source in SUITES else ALL_PROBLEMS)


def is_calibrated_suite(source: str, problem: str | None) -> bool:
    """Such a suite has manifests, and the presets were tuned on instances like its own."""
    return source in SUITES and problem in (None, *CLASSIC_PROBLEMS)


def shipped_manifest(suite: str, problem: str, split: str) -> Path:
    return Path(str(resources.files("instances")), split, f"{suite}_{problem}.csv")


def _suite(suite: str, problems: list[str]) -> Iterator[Entry]:
    if not is_calibrated_suite(suite, problems[0]):
        yield from _generated(suite, problems[0])
        return
    if suite == "paper" and not all(is_available(name) for problem in problems for name in paper_suite(problem)):
        raise InputError(f"instances=paper needs files that are not downloaded yet: run `{FETCH_COMMAND}`")
    for problem in problems:
        for split in SPLITS:
            entries = read_manifest(shipped_manifest(suite, problem, split), catalogue_only=True)
            yield from (replace(entry, split=split) for entry in entries)


def _generated(suite: str, problem: str) -> Iterator[Entry]:
    """The split is fixed, so that an experiment never meets what a study has tuned on."""
    if suite == "paper":
        raise InputError(f"instances=paper holds no {problem} instances: leave it out to tune on generated ones")
    yield from deal([Entry(instance=load(name), source=name) for name in builtin_suite(problem)], 1 / 2)


def read_own(source: str, reading: Reading = AS_IT_IS) -> Gathered:
    if is_manifest(path := expanded(source), reading):
        entries, unused = read_manifest(path, reading), unused_columns(path)
        return Gathered(entries, [f"not used: the manifest's columns {', '.join(unused)}"] if unused else [])
    if paths := read_path_list(source):
        parts = [_listed(own, reading) for own in paths.sources]
        return Gathered([e for part in parts for e in part.entries], paths.notes + [n for p in parts for n in p.notes])
    return _scanned(source, reading)


def _listed(source: str, reading: Reading) -> Gathered:
    if os.path.lexists(source):
        return _scanned(source, reading)
    return Gathered([Entry(instance=load_with(source, None, reading), source=source)], [])


def _reading_notes(entries: list[Entry]) -> list[str]:
    """Each note once, with the instances that it concerns."""
    concerned: dict[str, list[Entry]] = {}
    for entry in entries:
        for note in entry.instance.notes:
            concerned.setdefault(note, []).append(entry)
    return [f"{some_names(own)}: {_as_keys(note)}" for note, own in concerned.items()]


def _as_keys(advice: str) -> str:
    """The readers name the solver's flags, and a study takes keys."""
    return _FLAG.sub(lambda flag: _KEYS[flag[1]], advice)


def _scanned(source: str, reading: Reading) -> Gathered:
    path = expanded(source)
    try:
        found = scan(source, reading)
    except NotAnInstanceError as error:
        hint = "; a manifest needs a column named instance" if path.suffix.lower() == ".csv" else ""
        raise InputError(f"{error}{hint}") from None
    except InputError as error:
        raise InputError(f"{error}{'' if os.path.lexists(path) else did_you_mean(source, SUITES)}") from None
    entries = [
        Entry(instance=instance, source=str(file), position=position)
        for instance, (file, position) in zip(found.instances, found.origins, strict=True)
    ]
    return Gathered(entries, found.notes)


def _with_published_schedule(entry: Entry) -> Entry:
    """The frozen one, since it steers calibration and is part of a stored study's identity."""
    if published := identify(entry.instance):
        return replace(entry, feasible=min(published.frozen_upper, entry.feasible or published.frozen_upper))
    return entry


def _distinct(entries: list[Entry]) -> Gathered:
    """By content, so that a copy under another name or layout never sits on both sides of the split."""
    first: dict[str, Entry] = {}
    notes = []
    for entry in entries:
        kept = first.setdefault(content_key(entry.instance), entry)
        if kept is entry:
            continue
        if {kept.split, entry.split} == set(SPLITS):
            raise InputError(f"{kept.source} and {entry.source} are the same instance, but are in both dev and eval")
        notes.append(f"left out {entry.instance.name}: it is a duplicate of {kept.instance.name}")
    return Gathered(list(first.values()), notes)


def _named_apart(entries: list[Entry]) -> list[Entry]:
    """Results are paired by name, and a manifest may list files of one name from several folders."""
    if len({entry.instance.name for entry in entries}) == len(entries):
        return entries
    names = [entry.source + (f":{entry.position}" if entry.position else "") for entry in entries]
    return [replace(e, instance=replace(e.instance, name=name)) for e, name in zip(entries, names, strict=True)]
