"""Where a solve keeps the pieces of its proofs, and the certificate that is joined from them."""

import os
import re
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO

import numpy as np

from instances import InputError, Instance
from instances.text import printable
from solver.certificates.format import FAIL, is_certificate, packed_header, packed_tokens
from solver.certificates.implied import NOTHING
from solver.files import write_file, writing_to
from solver.general.implied import Implied
from solver.model import DerivedResource
from solver.search.refuted import Piece

PIECE_NAME = re.compile(r"[0-9a-f]{32}\.gz")
_BLOCK = 1 << 20  # bytes


@dataclass
class Folder:
    """A file for each piece. It outlasts the solve, as a checkpoint needs."""

    path: Path

    def append(self, piece: Piece, packed: bytes) -> None:
        with (self.path / piece.name).open("r+b" if piece.size else "wb") as file:
            file.seek(piece.size)  # past the last whole write
            file.write(packed)
            file.flush()
            os.fsync(file.fileno())

    def read(self, piece: Piece) -> Iterator[bytes]:
        with (self.path / piece.name).open("rb") as file:
            yield from (file.read(min(_BLOCK, piece.size - start)) for start in range(0, piece.size, _BLOCK))

    def require(self, pieces: Iterable[Piece]) -> None:
        for name, size in pieces:
            if not (self.path / name).is_file() or (self.path / name).stat().st_size < size:
                raise InputError(
                    f"the checkpoint's proof is not whole: {printable(self.path / name)} is missing or cut"
                )

    def keep_only(self, pieces: Iterable[Piece]) -> None:
        names = {piece.name for piece in pieces}
        for path in self.path.glob("*.gz"):
            if PIECE_NAME.fullmatch(path.name) and path.name not in names:
                with suppress(OSError):
                    path.unlink()


@dataclass
class Scratch:
    """All the pieces in one file with no name, of which a kill leaves nothing."""

    file: IO[bytes]  # unbuffered, or closing it would fail again after a full disk
    parts: dict[str, dict[int, tuple[int, int]]] = field(default_factory=dict)  # place and size, by piece and offset

    def append(self, piece: Piece, packed: bytes) -> None:
        place, written = self.file.seek(0, os.SEEK_END), 0
        while written < len(packed):
            written += self.file.write(packed[written:])
        self.parts.setdefault(piece.name, {})[piece.size] = place, len(packed)

    def read(self, piece: Piece) -> Iterator[bytes]:
        for offset, (place, size) in self.parts[piece.name].items():
            if offset < piece.size:
                yield os.pread(self.file.fileno(), size, place)


@dataclass
class Proofs:
    """A write that fails, as on a full disk, costs the proof and not the search."""

    store: Folder | Scratch
    clique_count: int  # the most that any of its searches has used
    implied: Implied = NOTHING  # all that any of them has assumed, in a general model
    fault: str | None = None  # why they are no longer whole

    def new_file(self) -> Callable[[int, bytes], Piece]:
        """A function that writes after the file's first so many bytes, and returns all that it then holds."""
        return partial(self._append, f"{uuid.uuid4().hex}.gz")

    def _append(self, name: str, size: int, packed: bytes) -> Piece:
        if not self.fault:
            try:
                self.store.append(Piece(name, size), packed)
            except OSError as error:
                self.fault = error.strerror or str(error)
        return Piece(name, size + len(packed))

    def require_whole(self) -> None:
        if self.fault:
            raise InputError(f"cannot write the proof: {self.fault}")

    def read(self, pieces: Iterable[Piece]) -> Iterator[bytes]:
        self.require_whole()
        return chain.from_iterable(map(self.store.read, pieces))


def require_replaceable(path: Path) -> None:
    """Only an earlier certificate is replaced."""
    with writing_to(path):
        is_taken = path.exists() and (not path.is_file() or path.stat().st_size)
    if is_taken and not is_certificate(path):
        raise InputError(f"the certificate would overwrite {printable(path)}, which is not one: choose another name")


def write_certificate(
    path: Path,
    instance: Instance,
    bound: int,
    starts: Sequence[int] | None = None,
    modes: Sequence[int] | None = None,
    implied: Implied = NOTHING,
    derived: DerivedResource | None = None,
    trees: Iterable[bytes] = (),
) -> None:
    """After the `trees`, the root itself fails."""
    require_replaceable(path)
    header = packed_header(instance, bound, implied, derived, starts, modes)
    write_file(path, chain([header], trees, [packed_tokens(np.array([FAIL]))]))
