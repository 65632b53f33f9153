"""The solver's output files. A schedule or a chart replaces only a file that is still as we wrote it.

A CSV file has no room for a mark of ours, so each file leaves a *receipt* instead: an empty file in the user's state
folder, which is named after the hash of its content.
"""

import hashlib
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from instances.errors import InputError
from instances.text import printable
from instances.writing import write_atomically

_HASH = "sha256"


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {printable(path)}: {error.strerror}") from None


def write_file(path: Path, content: Iterable[bytes]) -> None:
    with writing_to(path):
        write_atomically(path, content)


def write_output(path: Path, content: bytes) -> None:
    require_own(path)
    with suppress(OSError):  # with no receipt the file is never replaced, which loses nothing
        receipt = _receipt(hashlib.new(_HASH, content).hexdigest())
        receipt.parent.mkdir(parents=True, exist_ok=True)
        receipt.touch()
    write_file(path, [content])


def require_own(path: Path) -> None:
    with writing_to(path):
        if not path.exists():
            return
        if path.is_file():
            with path.open("r+b") as file:  # also refuses a file that was made read-only
                if not file.peek() or os.access(_receipt(hashlib.file_digest(file, _HASH).hexdigest()), os.F_OK):
                    return
    raise InputError(
        f"this would overwrite {printable(path)}, which the solver did not write here, or which has been changed since:"
        " choose another name, or delete that file"
    )


def _receipt(digest: str) -> Path:
    import platformdirs

    return platformdirs.user_state_path("fds-tuner", appauthor=False) / "written" / digest
