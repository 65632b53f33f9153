"""The one place where a user's file becomes text: unpacked, decoded, and with one kind of line end."""

import bz2
import gzip
import io
import lzma
import math
import os
import re
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from instances.errors import InputError, NotAnInstanceError
from instances.limits import MAX_FILE_BYTES
from instances.table import Row, parse_table

PathLike = str | os.PathLike[str]

_UNPACKERS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}
# Unicode and Windows' code pages, the likeliest first.
_ENCODINGS = [
    *("utf_8", "cp1252", "cp1250", "cp932", "gb18030", "cp949", "cp950", "cp1251", "cp1253", "cp1254", "cp1255"),
    *("cp1256", "cp1257", "cp874", "utf_16", "utf_16_le", "utf_16_be", "utf_32"),
]
_SAMPLE_CHARACTERS = 2**16
_ZIP = b"PK\x03\x04"
_CHUNK_BYTES = 2**20
_BINARY = re.compile(r"[\x01-\x08\x0e-\x19]")  # control codes that no editor or terminal leaves in text


def read_text(path: PathLike) -> str:
    """The file's text, with "\\n" line ends, however it was packed or encoded."""
    return _decode(read_bytes(path), printable(path))


def content_of(data: bytes, path: PathLike) -> str | bytes:
    """The text of a file, but the bytes of a ZIP archive, which may be a workbook."""
    return data if data.startswith(_ZIP) else _decode(data, printable(path))


def read_bytes(path: PathLike) -> bytes:
    """Unpacked."""
    location, path = expanded(path), printable(path)
    try:
        with location.open("rb") as file:
            _check_size(os.fstat(file.fileno()).st_size, path)
            data = _read_within_limit(file, path)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except IsADirectoryError:
        raise InputError(f"{path}: expected a file, found a folder") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    return _unpack(data, path)


def read_table(path: PathLike, required: Sequence[str] = ()) -> list[Row]:
    """The rows of a CSV file as spreadsheets save it. Its header is the first row with every `required` column."""
    return parse_table(read_text(path), printable(path), required)


def expanded(path: PathLike) -> Path:
    """With `~` replaced, which a shell does not do after `key=`."""
    if not os.fspath(path):
        raise InputError("expected the name of a file or folder, found an empty name")
    if "\0" in os.fspath(path):
        raise InputError(f"{printable(path)}: no such file")
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path.expanduser raises on a name such as ~$book.csv)


def printable(name: PathLike) -> str:
    """A name fit for a one-line message and for a database, whatever bytes it holds."""
    text = os.fspath(name)
    return text if text.isprintable() else "".join(own if own.isprintable() else ascii(own)[1:-1] for own in text)


def _check_size(size: int, path: PathLike) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"{path}: holds more than the limit of {MAX_FILE_BYTES // 2**20} MiB")


def _read_within_limit(file: Any, path: PathLike) -> bytes:
    data = bytearray()
    while chunk := file.read(_CHUNK_BYTES):
        data += chunk
        _check_size(len(data), path)
    return bytes(data)


def _unpack(data: bytes, path: PathLike) -> bytes:
    for magic, unpacker in _UNPACKERS.items():
        if data.startswith(magic):
            try:
                with unpacker(io.BytesIO(data)) as file:
                    return _read_within_limit(file, path)
            except (OSError, EOFError, zlib.error, lzma.LZMAError):
                raise InputError(f"{path}: the compressed file is damaged or cut off") from None
    return data


def _decode(data: bytes, path: PathLike) -> str:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise NotAnInstanceError(
            f"{path}: this is an old or protected Office file: save it as .xlsx with no password, or as CSV"
        )
    if data.startswith(_ZIP) or data[257:263] in (b"ustar\0", b"ustar "):
        raise NotAnInstanceError(f"{path}: expected text, found an archive or a workbook: unpack it, or save it as CSV")
    from charset_normalizer import from_bytes  # a command that reads no file need not wait for it

    # A table of short names looks like noise to the library, so no reading is dropped for that.
    readings = from_bytes(data, cp_isolation=_ENCODINGS, threshold=math.inf, preemptive_behaviour=False)
    best = min(readings, key=_oddness, default=None)
    if best is None:
        raise NotAnInstanceError(f"{path}: expected text, found binary data")
    text = str(best)
    text = text.rstrip("\x00\x1a")  # padding, and the end-of-file mark of DOS
    text = text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if (nul := text.find("\x00")) >= 0:
        if _BINARY.search(text):
            raise NotAnInstanceError(f"{path}: expected text, found binary data")
        line = text.count("\n", 0, nul) + 1
        raise InputError(f"{path}, line {line}: expected text, found a NUL character: the file seems damaged")
    return text


def _oddness(reading: Any) -> tuple[float, ...]:
    """The library's own order can put valid UTF-8 last, and breaks ties by the alphabet, which garbles Spanish."""
    sample = str(reading)[:_SAMPLE_CHARACTERS]
    rank = min(map(_ENCODINGS.index, reading.could_be_from_charset))
    signs = sum(not (own.isascii() or own.isalpha()) for own in set(sample))
    return rank > 0 or "\0" in sample[:4], round(reading.chaos, 1), signs, -reading.multi_byte_usage, rank
