"""Read the instances in one file."""

import gc
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from instances.model import Instance
from instances.reading import Reading
from instances.text import PathLike, content_of, printable, read_bytes

_EXTENSIONS = re.compile(r"(?<=.)(?:\.[a-z][a-z0-9]{0,3})??(?:\.(?:gz|bz2|xz))?$", re.IGNORECASE)


def load_all(
    path: PathLike,
    *,
    columns: Mapping[str, str] | None = None,
    ignore: str | Iterable[str] = (),
    capacities: Mapping[str, int] | None = None,
    format: str | None = None,
    tables: PathLike | Iterable[PathLike] = (),
    calendar: Mapping[str, object] | None = None,
) -> list[Instance]:
    """Every instance in a file. One that stands alone is named after the file. `load` explains the options."""
    return read_file(path, Reading.of(columns, ignore, capacities, format, tables, calendar))


def read_file(path: PathLike, reading: Reading) -> list[Instance]:
    from instances.formats import detection  # a command that reads no file need not wait for the readers

    name = _EXTENSIONS.sub("", Path(path).name, count=1)
    detection.refuse_oversized(data := read_bytes(path), printable(path), reading)
    content = content_of(data, path)
    del data  # which may be large
    with _without_collecting():
        found = detection.parse(content, printable(name), printable(path), reading)
    return [with_objective(instance, reading) for instance in found]


@contextmanager
def _without_collecting() -> Iterator[None]:
    """A large table is millions of small objects and no garbage, which Python would search again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def with_objective(instance: Instance, reading: Reading) -> Instance:
    if not reading.minimise:
        return instance
    return replace(instance.minimising(reading.minimise), reading=replace(instance.reading, minimise=reading.minimise))
