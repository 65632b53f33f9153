"""Finding the files that hold models, and saving models that were given in Python. No solver is imported for that."""

import hashlib
import os
import re
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from instances.errors import InputError
from instances.folder import files_at
from instances.text import expanded, printable
from tuner.configuration import short_hash
from tuner.targets.path_list import read_path_list
from tuner.targets.peers.peer import Peer

SUFFIX = re.compile(r"\.(?:(?P<cpsat>pb|pbtxt|pb\.txt|textproto)|(?P<cpo>cpo)|txt)(?:\.gz)?$", re.IGNORECASE)

_CP_SAT_TEXT = re.compile(rb"^variables:? \{", re.MULTILINE)  # the solver's manual exports to a plain .txt
_HEAD_BYTES = 1000
_MOST_FILES_EACH = 4  # a model may come with its data, its log and its solution


class Found(NamedTuple):
    solver: str  # as `target=` takes it
    paths: list[Path]
    others: list[Path]


def solver_of(path: Path) -> str | None:
    if not (suffix := SUFFIX.search(path.name)) or not path.is_file():
        return None
    if suffix.lastgroup:
        return suffix.lastgroup
    with suppress(OSError), path.open("rb") as file:
        return "cpsat" if _CP_SAT_TEXT.search(file.read(_HEAD_BYTES)) else None
    return None


def are_models(source: str) -> bool:
    """A stray model among many other files does not hide the instances that those may be."""
    solvers = _solvers(source).values()
    return any(solvers) and _MOST_FILES_EACH * sum(map(bool, solvers)) >= len(solvers)


def find_models(source: str, solver: str | None) -> Found:
    solvers = _solvers(source)
    present = sorted(set(filter(None, solvers.values())))
    if len(present) > 1 and solver not in present:
        raise InputError(f"{printable(source)} holds models of two solvers: give target={' or target='.join(present)}")
    if not present:
        raise InputError(f"{printable(source)} holds no models: expected files named .pb, .pbtxt or .cpo")
    if solver and solver not in present:
        raise InputError(f"{printable(source)} holds models for target={present[0]}, not for target={solver}")
    chosen = solver or present[0]
    paths = [path for path, own in solvers.items() if own == chosen]
    return Found(chosen, paths, [path for path, own in solvers.items() if own != chosen])


def _solvers(source: str) -> dict[Path, str | None]:
    """For each file that a folder, a glob or a list of paths holds."""
    try:
        listed = None if solver_of(expanded(source)) else read_path_list(source)
        return {path: solver_of(path) for path in (map(Path, listed.sources) if listed else files_at(source))}
    except (InputError, OSError):  # the reader of instances says what is wrong
        return {}


def solver_of_item(item: Any) -> str | None:
    """Of what `tuner.tune` is given: a model, or the path of one."""
    if isinstance(item, str | os.PathLike):
        return solver_of(Path(item))
    return "cpsat" if hasattr(item, "export_to_file") else "cpo" if hasattr(item, "export_as_cpo") else None


def save_models(peer: Peer, items: Sequence[Any], folder: Path) -> Path:
    """Returns a folder of them all, which is named by its content."""
    for item in (item for item in items if solver_of_item(item) != peer.name):
        what = printable(item) if isinstance(item, str | os.PathLike) else type(item).__name__
        raise InputError(f"the instances must all be models for {peer.title}, but {what} is not")
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as temporary:
        (draft := Path(temporary, "models")).mkdir()
        for number, item in enumerate(items, 1):
            if isinstance(item, str | os.PathLike):
                (draft / f"{number:03}_{Path(item).name}").symlink_to(Path(item).absolute())
            else:
                name = re.sub(r"[^\w-]+", "_", getattr(item, "name", None) or "model")[:60]
                peer.save_model(item, draft / f"{number:03}_{name}{peer.suffix}")
        contents = [(path.name, hashlib.sha256(path.read_bytes()).hexdigest()) for path in sorted(draft.iterdir())]
        saved = folder / short_hash(contents)[:10]
        return saved if saved.exists() else draft.rename(saved)
