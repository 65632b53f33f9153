"""The certificate file, which docs/certificates.md specifies: gzip, a line of JSON, and then tokens as varints."""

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

from instances import InputError
from instances.limits import MAX_CAPACITY
from solver.model import DerivedResource

Ints = NDArray[np.int64]

FORMAT, FORMAT_VERSION = "fds-certificate", 2
FAIL, RESTART_TOKEN, FIRST_LITERAL = 0, 1, 2  # a literal is FIRST_LITERAL + 2 * task + side, and then its time

MOST_FILE_BYTES = 16 << 30
MOST_HEADER_BYTES = 32 << 20
MOST_EXPANSION = 200  # of the tokens, past their first chunk
MOST_CLIQUES, MOST_CLIQUE_TASKS = 1000, 512
MOST_MULTIPLIER = 1 << 32
LONGEST_VARINT = 5  # bytes
_CHUNK = 1 << 20  # bytes
_UNPACKED_START = f'{{"format": "{FORMAT}"'.encode()  # some browsers unpack a gzip file as they save it
_DAMAGED = "this is not a certificate, or it is damaged"


@dataclass(frozen=True)
class Certificate:
    bound: int
    cliques: list[list[int]]
    derived: DerivedResource | None
    starts: list[int] | None
    tokens: Iterator[Ints]  # in chunks, read as they are needed


def packed_header(
    name: str,
    bound: int,
    cliques: Sequence[Sequence[int]],
    derived: DerivedResource | None,
    starts: Sequence[int] | None,
) -> bytes:
    """Version 2 only adds the derived resource, so a proof without one is written for checkers of either version."""
    header = {"format": FORMAT, "format_version": FORMAT_VERSION if derived else 1, "instance": name, "bound": bound}
    header |= {"cliques": cliques, "starts": starts} | ({"derived": derived._asdict()} if derived else {})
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


def _is_list(value: Any, kind: type) -> bool:
    return type(value) is list and all(type(item) is kind for item in value)


def _with_header(line: bytes, tokens: Iterator[Ints]) -> Certificate:
    if len(line) == MOST_HEADER_BYTES:
        raise InputError(f"its first line is past the limit of {MOST_HEADER_BYTES >> 20} MiB")
    try:
        header = json.loads(line)
    except (ValueError, RecursionError):
        raise InputError(_DAMAGED) from None
    if type(header) is not dict or header.get("format") != FORMAT:
        raise InputError(_DAMAGED)
    if (version := header.get("format_version")) not in (1, FORMAT_VERSION):
        raise InputError(f"it has format version {version!r:.20}, and this release reads 1 and {FORMAT_VERSION}")
    bound, cliques, starts = header.get("bound"), header.get("cliques", []), header.get("starts")
    has_cliques = _is_list(cliques, list) and all(_is_list(clique, int) for clique in cliques)
    if (
        type(bound) is not int
        or not -1 <= bound < 2**62
        or not has_cliques
        or not (starts is None or _is_list(starts, int))
    ):
        raise InputError(_DAMAGED)
    if len(cliques) > MOST_CLIQUES or len({task for clique in cliques for task in clique}) > MOST_CLIQUE_TASKS:
        raise InputError(f"it is past the limit of {MOST_CLIQUES:,} cliques, on {MOST_CLIQUE_TASKS} tasks in all")
    return Certificate(bound, cliques, _derived(header["derived"]) if "derived" in header else None, starts, tokens)


def _derived(fields: Any) -> DerivedResource:
    if type(fields) is not dict or set(fields) != set(DerivedResource._fields):
        raise InputError(_DAMAGED)
    capacity, demands, multipliers = derived = DerivedResource(**fields)
    for numbers, most in (([capacity], MAX_CAPACITY), (demands, MAX_CAPACITY), (multipliers, MOST_MULTIPLIER)):
        if not _is_list(numbers, int) or not all(0 <= number <= most for number in numbers):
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
