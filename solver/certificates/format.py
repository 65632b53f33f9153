"""The certificate file, which FORMAT.md specifies: gzip, a line of JSON, and then tokens as varints."""

import gzip
import json
import os
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from instances import InputError, Instance
from instances.limits import MAX_CAPACITY
from solver.certificates.implied import MOST_MULTIPLIER, fields_of, implied_from, is_list, whole_up_to
from solver.general.implied import Implied
from solver.model import DerivedResource

Ints = NDArray[np.int64]

FORMAT, FORMAT_VERSION = "fds-certificate", 3
FAIL, RESTART_TOKEN, FIRST_LITERAL = 0, 1, 2  # a literal is FIRST_LITERAL + 2 * task + side, and then its time

MOST_FILE_BYTES = 16 << 30
MOST_HEADER_BYTES = 32 << 20
MOST_EXPANSION = 200  # of the tokens, past their first chunk
LONGEST_VARINT = 5  # bytes
_CHUNK = 1 << 20  # bytes
_UNPACKED_START = f'{{"format": "{FORMAT}"'.encode()  # some browsers unpack a gzip file as they save it
_DAMAGED = "this is not a certificate, or it is damaged"


@dataclass(frozen=True)
class Certificate:
    bound: int
    implied: Implied  # for a classic instance, only cliques
    derived: DerivedResource | None
    starts: list[int] | None
    modes: list[int] | None
    tokens: Iterator[Ints]  # in chunks, read as they are needed


def packed_header(
    instance: Instance,
    bound: int,
    implied: Implied,
    derived: DerivedResource | None,
    starts: Sequence[int] | None,
    modes: Sequence[int] | None,
) -> bytes:
    """A proof is written in the first version that can hold it, so that older checkers read it too."""
    version = FORMAT_VERSION if instance.is_general else 2 if derived else 1
    header: dict[str, Any] = {"format": FORMAT, "format_version": version, "instance": instance.name, "bound": bound}
    header |= {"cliques": implied.cliques, "starts": starts} | ({"derived": derived._asdict()} if derived else {})
    if instance.is_general:
        header |= {"modes": modes} | fields_of(implied)
    return gzip.compress(json.dumps(header).encode() + b"\n", mtime=0)


def packed_tokens(tokens: Ints) -> bytes:
    """One member of a gzip file, so such pieces can be joined as they are."""
    rests = tokens[:, None] >> 7 * np.arange(LONGEST_VARINT)
    is_needed = rests > 0
    is_needed[:, 0] = True
    return gzip.compress((rests & 127 | (rests > 127) << 7)[is_needed].astype(np.uint8).tobytes(), mtime=0)


def is_certificate(path: Path) -> bool:
    try:
        with gzip.open(path) as stream:
            return FORMAT.encode() in stream.read(100)
    except (OSError, EOFError, zlib.error):
        return False


@contextmanager
def open_certificate(path: Path) -> Iterator[Certificate]:
    try:
        with path.open("rb") as file, gzip.open(file) as stream:
            if os.fstat(file.fileno()).st_size > MOST_FILE_BYTES:
                raise InputError(f"the file is past the limit of {MOST_FILE_BYTES >> 30} GiB")
            if file.peek().startswith(_UNPACKED_START):
                raise InputError("this certificate has been unpacked: compress it again with gzip")
            yield _with_header(stream.readline(MOST_HEADER_BYTES), _tokens(stream, file))
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(_DAMAGED) from None
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None


def _with_header(line: bytes, tokens: Iterator[Ints]) -> Certificate:
    if len(line) == MOST_HEADER_BYTES:
        raise InputError(f"its first line is past the limit of {MOST_HEADER_BYTES >> 20} MiB")
    try:
        header = json.loads(line)
    except (ValueError, RecursionError):
        raise InputError(_DAMAGED) from None
    if type(header) is not dict or header.get("format") != FORMAT:
        raise InputError(_DAMAGED)
    if (version := header.get("format_version")) not in range(1, FORMAT_VERSION + 1):
        raise InputError(f"it has format version {version!r:.20}, and this release reads 1 to {FORMAT_VERSION}")
    bound, starts, modes = header.get("bound"), header.get("starts"), header.get("modes")
    has_schedule = all(numbers is None or is_list(numbers, int) for numbers in (starts, modes))
    if type(bound) is not int or not -1 <= bound < 2**62 or not has_schedule or not (implied := implied_from(header)):
        raise InputError(_DAMAGED)
    derived = _derived(header["derived"]) if "derived" in header else None
    return Certificate(bound, implied, derived, starts, modes, tokens)


def _derived(fields: Any) -> DerivedResource:
    if type(fields) is not dict or set(fields) != set(DerivedResource._fields):
        raise InputError(_DAMAGED)
    capacity, demands, multipliers = derived = DerivedResource(**fields)
    for numbers, most in (([capacity], MAX_CAPACITY), (demands, MAX_CAPACITY), (multipliers, MOST_MULTIPLIER)):
        if not whole_up_to(numbers, most):
            raise InputError(_DAMAGED)
    return derived


def _tokens(stream: gzip.GzipFile, file: BinaryIO) -> Iterator[Ints]:
    rest, unpacked = b"", 0
    while chunk := stream.read(_CHUNK):
        unpacked += len(chunk)
        if file.seekable() and unpacked > _CHUNK + MOST_EXPANSION * file.tell():
            raise InputError(f"it unpacks to more than the limit of {MOST_EXPANSION} times its size")
        data = np.frombuffer(rest + chunk, np.uint8)
        bounds = np.concatenate([[0], np.flatnonzero(data < 128) + 1])
        lengths, rest = np.diff(bounds), data[bounds[-1] :].tobytes()
        if max(lengths.max(initial=0), len(rest)) > LONGEST_VARINT:
            raise InputError(_DAMAGED)
        shifts = 7 * (np.arange(bounds[-1]) - bounds[:-1].repeat(lengths))
        yield np.add.reduceat((data[: bounds[-1]] & 127).astype(np.int64) << shifts, bounds[:-1])
