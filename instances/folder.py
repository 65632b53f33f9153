"""Gather the user's own instances from a folder or a glob."""

import dataclasses
import glob
import os
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from instances.errors import InputError, NotAnInstanceError
from instances.files import read_file
from instances.model import Instance
from instances.reading import AS_IT_IS, Reading
from instances.text import PathLike, expanded, printable

# Documents may quote an instance, and a study's own output may be large, so these two go by name.
_DOCUMENT = re.compile(
    r"(read_?me|licen[cs]e|copying|notice|changelog|citation|makefile)\b.*"
    r"|.*\.(md|rst|html?|pdf|tex|bib|py|ipynb|sh|mzn|ya?ml|toml|log|png|jpe?g|svg|db|db-wal|db-shm|lock|fds-draft)",
    re.IGNORECASE,
)
_HIDDEN = (".", "~$", "__MACOSX", "__pycache__")
_FAULTS_SHOWN = 5


class Scan(NamedTuple):
    instances: list[Instance]  # in the order of their paths, with distinct names; equal contents are kept
    notes: list[str]  # one for each file skipped
    origins: list[tuple[Path, int | None]]  # for each instance: its file, and its position from 1 if that holds several


def scan(source: PathLike, reading: Reading = AS_IT_IS) -> Scan:
    """Every instance in a file, in a folder and those under it, or in what a glob matches.

    Files that hold something else are skipped with a note. A broken or unsupported instance raises InputError.
    """
    paths, label = files_at(source), printable(source)
    if paths == [expanded(source)]:
        return _scan_of([(paths[0], instance) for instance in read_file(source, reading)], [])
    found: list[tuple[Path, Instance]] = []
    notes, faults = [], []
    for path in paths:
        try:
            found += [(path, instance) for instance in _load_unless_document(path, reading)]
        except NotAnInstanceError as reason:
            notes.append(f"skipped {reason}")
        except InputError as fault:
            faults.append(str(fault))
    if faults:
        raise InputError(describe_faults(faults))
    if not found:
        raise InputError(
            f"{label} holds no instances"
            + (f"; {len(notes)} files were skipped, such as {notes[0].removeprefix('skipped ')}" if notes else "")
        )
    return _scan_of(found, notes)


def files_at(source: PathLike) -> list[Path]:
    """Those in a folder and under it, or that a glob matches.

    A path that exists is never a pattern, though its name may hold brackets.
    """
    path = os.fspath(expanded(source))
    matches = [path] if os.path.lexists(path) else glob.glob(path, recursive=True)  # noqa: PTH207
    if not matches:
        raise InputError(f"{printable(source)}: no such folder or file, and no file matches it")
    visited: set[Path] = set()
    return sorted({file for match in sorted(matches) for file in _files_under(Path(match), visited)})


def _files_under(path: Path, visited: set[Path]) -> Iterator[Path]:
    try:
        if not path.is_dir():
            yield path
        elif path.resolve() not in visited:  # links may form a loop
            visited.add(path.resolve())
            for child in sorted(path.iterdir()):
                if not child.name.startswith(_HIDDEN):
                    yield from _files_under(child, visited)
    except OSError as error:
        raise InputError(f"{printable(path)}: cannot be read: {error.strerror}") from None


def _load_unless_document(path: Path, reading: Reading) -> list[Instance]:
    if _DOCUMENT.fullmatch(path.name):
        raise NotAnInstanceError(f"{printable(path)}: not an instance, by its name")
    if any(path.resolve() == expanded(own).resolve() for own in reading.tables):
        raise NotAnInstanceError(f"{printable(path)}: it is read beside each of the others")
    if path.exists() and not path.is_file():  # reading a pipe would never end
        raise NotAnInstanceError(f"{printable(path)}: not an ordinary file")
    return read_file(path, reading)


def describe_faults(faults: list[str]) -> str:
    if len(faults) == 1:
        return faults[0]
    more = f" | and {len(faults) - _FAULTS_SHOWN} more" if len(faults) > _FAULTS_SHOWN else ""
    return f"{len(faults)} files cannot be used; mend or move them: {' | '.join(faults[:_FAULTS_SHOWN])}{more}"


def _scan_of(found: list[tuple[Path, Instance]], notes: list[str]) -> Scan:
    """Instances that share a name are named after their paths instead."""
    root = os.path.commonpath([path.absolute().parent for path, _ in found])
    uses, per_file = Counter(instance.name for _, instance in found), Counter(path for path, _ in found)
    seen: Counter[Path] = Counter()
    result = Scan([], notes, [])
    for path, instance in found:
        seen[path] += 1
        position = seen[path] if per_file[path] > 1 else None
        if uses[instance.name] > 1:
            name = printable(path.absolute().relative_to(root).as_posix())
            instance = dataclasses.replace(instance, name=f"{name}:{position}:{instance.name}" if position else name)
        result.instances.append(instance)
        result.origins.append((path, position))
    return result
