"""Refuses a certificate that is made to unpack to a great deal, before any kernel is loaded or compiled."""

import gzip
import zlib
from collections import deque
from contextlib import suppress
from itertools import islice
from pathlib import Path

from instances import InputError
from solver.certificates.format import MOST_HEADER_BYTES, open_certificate

MOST_HEADER_VALUES, MOST_HEADER_LISTS = 4_000_000, 50_000  # parsed, each takes many times its bytes
_FIRST_CHUNKS = 32  # more than the limit on expansion allows for what gzip reads ahead


def screen(path: Path) -> None:
    """A pipe is left to the check itself, since it cannot be read twice."""
    line = b""
    with suppress(OSError, EOFError, zlib.error):  # `open_certificate` has the words for these
        if not path.is_file():
            return
        with gzip.open(path) as stream:
            line = stream.readline(MOST_HEADER_BYTES)
    if (
        line.count(b",") + line.count(b":") > MOST_HEADER_VALUES
        or line.count(b"[") + line.count(b"{") > MOST_HEADER_LISTS
    ):
        raise InputError(
            f"its first line is past the limit of {MOST_HEADER_VALUES:,} values, or {MOST_HEADER_LISTS:,} lists"
        )
    with open_certificate(path) as certificate:
        deque(islice(certificate.tokens, _FIRST_CHUNKS), maxlen=0)
