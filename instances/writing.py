"""The one place where a file is replaced, so that a kill or a full disk leaves either the old one or the new one."""

import fcntl
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO


def write_atomically(path: Path, content: Iterable[bytes]) -> None:
    """The draft has a fixed name in plain sight, so the next write takes over one that a kill has left.

    A link to the file stays a link, and the file keeps its permissions.
    """
    target = Path(os.path.realpath(path))
    draft = Path(f"{target}.fds-draft")
    try:
        with held(draft, wait=True) as file:
            file.truncate(0)
            file.writelines(content)
            file.flush()
            os.fsync(file.fileno())
            with suppress(OSError):  # the file is new, or its file system has no permissions
                shutil.copymode(target, draft)
            draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None


@contextmanager
def held(path: Path, *, wait: bool) -> Iterator[BinaryIO]:
    """A file that nobody else holds, and that is removed at the end. A kill releases it.

    If it is held and we do not `wait`, this raises `BlockingIOError`.
    """
    while True:
        with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_NOFOLLOW, 0o666), "wb") as file:
            fcntl.flock(file, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)
            if not _is_at(file, path):  # its last holder has moved or removed it since we opened it
                continue
            try:
                yield file
            finally:
                if _is_at(file, path):
                    path.unlink()
            return


def _is_at(file: BinaryIO, path: Path) -> bool:
    try:
        return os.path.samestat(os.fstat(file.fileno()), path.lstat())
    except FileNotFoundError:
        return False
