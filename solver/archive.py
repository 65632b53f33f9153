"""Opens a checkpoint's archive within limits on what it unpacks to. It loads no kernel, so a refusal is quick."""

import io
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

import numpy as np

from instances import InputError
from instances.text import printable

# A search's own limits keep each of its arrays smaller than this.
MOST_BYTES, MOST_ARRAY_BYTES, MOST_HEADER_BYTES = 1 << 30, 128 << 20, 16 << 20
_DAMAGE = (ValueError, LookupError, TypeError, OSError, EOFError, RuntimeError, MemoryError, BadZipFile, zlib.error)


class Arrays:
    """Each is unpacked only when it is asked for, so a file is refused at its first fault."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self.unread = {member.filename.removesuffix(".npy"): member for member in archive.infolist()}
        sizes = [member.file_size for member in self.unread.values()]
        for size, limit, what in (
            (sum(sizes), MOST_BYTES, "it"),
            (max(sizes), MOST_ARRAY_BYTES, "one of its arrays"),
            (self.unread["header"].file_size, MOST_HEADER_BYTES, "its header"),
        ):
            if size > limit:
                raise InputError(f"as a checkpoint, {what} unpacks to more than the limit of {limit >> 20:,} MiB")

    def take(self, name: str) -> Any:
        member, content = self.unread.pop(name), io.BytesIO()
        if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):  # the others unpack all at once
            raise BadZipFile
        with self._archive.open(member) as stream:
            shutil.copyfileobj(stream, content)  # in small reads, which end at the stated size and check the CRC
        content.seek(0)
        return np.lib.format.read_array(content)


@contextmanager
def opened(path: Path) -> Iterator[Arrays | None]:
    """None for a file that does not exist, or is empty. An error in the block counts as damage to the file."""
    try:
        file = None if not path.exists() or (path.is_file() and not path.stat().st_size) else path.open("rb")
    except OSError as error:
        raise InputError(f"cannot read the checkpoint {printable(path)}: {error.strerror}") from None
    if file is None:
        yield None
        return
    try:
        with file, ZipFile(file) as archive:
            yield Arrays(archive)
    except InputError as error:
        raise error.within(printable(path)) from None
    except _DAMAGE:
        raise InputError(f"{printable(path)} is not a checkpoint, or is damaged; it was left as it is") from None


def require_within_limits(path: Path) -> None:
    with opened(path):
        pass
