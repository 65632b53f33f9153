"""Read the instances in one file."""

import re
from pathlib import Path

from instances.model import Instance
from instances.text import PathLike, printable, read_text

_EXTENSIONS = re.compile(r"(?<=.)(?:\.[a-z][a-z0-9]{0,3})??(?:\.(?:gz|bz2|xz))?$", re.IGNORECASE)


def load_all(path: PathLike) -> list[Instance]:
    """Every instance in a file. One that stands alone is named after the file."""
    from instances.formats.detection import parse  # a command that reads no file need not wait for the readers

    name = _EXTENSIONS.sub("", Path(path).name, count=1)
    return parse(read_text(path), printable(name), printable(path))
