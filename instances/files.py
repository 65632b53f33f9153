"""Read the instances in one file."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from instances.model import Instance
from instances.reading import Reading
from instances.text import PathLike, printable, read_content

_EXTENSIONS = re.compile(r"(?<=.)(?:\.[a-z][a-z0-9]{0,3})??(?:\.(?:gz|bz2|xz))?$", re.IGNORECASE)


def load_all(
    path: PathLike,
    *,
    columns: Mapping[str, str] | None = None,
    ignore: str | Iterable[str] = (),
    capacities: Mapping[str, int] | None = None,
    format: str | None = None,
) -> list[Instance]:
    """Every instance in a file. One that stands alone is named after the file. `load` explains the options."""
    return read_file(path, Reading.of(columns, ignore, capacities, format))


def read_file(path: PathLike, reading: Reading) -> list[Instance]:
    from instances.formats.detection import parse  # a command that reads no file need not wait for the readers

    name = _EXTENSIONS.sub("", Path(path).name, count=1)
    return parse(read_content(path), printable(name), printable(path), reading)
