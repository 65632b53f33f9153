"""Reading back a study's `best.json`. Our own solver reads its own, once it is found."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from instances.errors import InputError, did_you_mean
from instances.text import expanded, read_text
from tuner.findings import Values
from tuner.targets.target import Target

FORMAT_VERSION = 1


def read_exported(target: Target, name: str, usual: Values) -> Values:
    """`name` is the file, or its study's folder. A parameter that it lacks is as in `usual`."""
    path = exported_path(name, target.problem, target.presets)
    params = exported_document(path, target.name)["params"]
    if unknown := [key for key in params if key not in target.declared]:
        raise InputError(f"{path}: unknown parameter {unknown[0]!r}{did_you_mean(unknown[0], target.declared)}")
    try:
        values = {key: own.check(params.get(key, usual[key])) for key, own in target.declared.items()}
    except InputError as error:
        raise error.within(str(path)) from None
    if (legal := target.legal(values)) is None:
        raise InputError(f"{path} holds a forbidden configuration")
    return legal


def exported_path(name: str, problem: str, presets: Sequence[str]) -> Path:
    path = expanded(name)
    path = path / problem / "best.json" if path.is_dir() else path
    if not path.suffix and not path.exists():
        raise InputError(f"{name!r} is neither a preset ({', '.join(presets)}) nor a file{did_you_mean(name, presets)}")
    return path


def exported_document(path: Path, target: str) -> dict[str, Any]:
    try:
        document = json.loads(read_text(path))
    except (json.JSONDecodeError, RecursionError):
        document = None
    if not isinstance(document, dict) or not isinstance(document.get("params"), dict):
        raise InputError(f"{path}: expected an exported configuration, which is JSON with a field `params`")
    if document.get("format_version", FORMAT_VERSION) != FORMAT_VERSION:
        raise InputError(f"{path} has format version {document['format_version']}: this release reads {FORMAT_VERSION}")
    if (theirs := document.get("target", "fds" if "problem" in document else target)) != target:
        raise InputError(f"{path} holds settings for target={theirs}, not for target={target}")
    return document
