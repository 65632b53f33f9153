"""Instances by name: Taillard's and the generated ones at once, the other classics after `stage=fetch`."""

import dataclasses
import os
from pathlib import Path

from instances.errors import InputError, did_you_mean
from instances.files import load_all
from instances.generators.families import family_of, generated, is_generated
from instances.generators.rcpsp import Design, generate
from instances.generators.taillard import taillard, taillard_names
from instances.model import Instance
from instances.published import entries, identify
from instances.suites import builtin_suite

DATA_VARIABLE = "FDS_TUNER_DATA"
FETCH_COMMAND = "python -m tuner.run stage=fetch"


def download_folder() -> Path:
    """Where `fetch` puts the files: $FDS_TUNER_DATA, or else a folder in the user's cache."""
    if chosen := os.environ.get(DATA_VARIABLE):
        return Path(chosen).expanduser()
    import platformdirs

    return platformdirs.user_cache_path("fds-tuner", appauthor=False) / "instances"


def is_available(name: str) -> bool:
    """Whether a catalogue name loads with no further download."""
    if name in taillard_names() or Design.from_name(name) or is_generated(name):
        return True
    return name in entries() and (download_folder() / entries()[name].file).is_file()


def find(name: str) -> Instance | None:
    """The instance of that name in any letter case, or None if the catalogue has no such name."""
    name = name.lower()
    if name in taillard_names():
        return taillard(name)
    if design := Design.from_name(name):
        return generate(design)
    if is_generated(name):
        return generated(name)
    return _downloaded(name) if name in entries() else None


def name_hint(name: str) -> str:
    if (generator := family_of(name.lower())) and "." not in name:
        return f"; did you mean a name like {generator.example}?"
    return did_you_mean(name.lower(), [*entries(), *builtin_suite("rcpsp")], 0.8)


def _downloaded(name: str) -> Instance:
    entry = entries()[name]
    path = download_folder() / entry.file
    if not is_available(name):
        raise InputError(f"{name} is in the catalogue but not downloaded yet: run `{FETCH_COMMAND}`")
    try:
        instance = load_all(path)[0]
    except InputError as error:
        raise InputError(f"{error}; run `{FETCH_COMMAND}` to replace this file") from None
    if identify(instance) != entry:
        raise InputError(f"{path} no longer holds {name}: run `{FETCH_COMMAND}` to replace this file")
    return dataclasses.replace(instance, name=name)
