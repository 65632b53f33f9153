"""Writes a file so that a kill or a full disk leaves either the old one or the new one."""

import os
from collections.abc import Iterable
from pathlib import Path

from instances.errors import InputError
from instances.text import printable


def write_atomically(path: Path, content: Iterable[bytes]) -> None:
    draft = path.parent / f".{path.name}.{os.getpid()}"
    try:
        try:
            with draft.open("wb") as file:
                file.writelines(content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {printable(path)}: {error.strerror}") from None
