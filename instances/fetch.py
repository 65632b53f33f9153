"""Download the classic job shop and PSPLIB instances, or copy them from a mirror, checking each file."""

import hashlib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit
from urllib.request import url2pathname

import requests
from rich.console import Console
from rich.progress import track

from instances.catalogue import DATA_VARIABLE, download_folder
from instances.errors import InputError
from instances.published import Entry, entries
from instances.text import PathLike, expanded, printable
from instances.writing import write_atomically

REPOSITORY = "ScheduleOpt/optalcp-benchmarks"
COMMIT = "adcef15768749259db68e57b2744632848c70aa0"
DEFAULT_SOURCE = f"https://raw.githubusercontent.com/{REPOSITORY}/{COMMIT}/benchmarks"

_CONNECTIONS = 8
_ATTEMPTS = 3
_TIMEOUT_SECONDS = 10
_LARGEST_FILE_BYTES = 2**20  # the largest real one is 16 KB
_ADVICE = (
    "Run the command again to resume. With no network, copy the `benchmarks` folder of"
    f" github.com/{REPOSITORY} (commit {COMMIT[:7]}) to this machine and add source=FOLDER"
)

Downloader = Callable[[str], bytes]


class Fetched(NamedTuple):
    folder: Path
    downloaded: int
    already_there: int

    def __str__(self) -> str:
        return f"Fetched {self.downloaded:,} instances into {self.folder}; {self.already_there:,} were there already."


def fetch(source: PathLike | None = None) -> Fetched:
    """Fill the download folder from a URL or a folder; by default from the pinned commit.

    A file takes its place only once its checksum is right, so running again resumes, and mends damaged files.
    """
    root, downloader = _open_source(DEFAULT_SOURCE if source is None else str(source))
    folder = download_folder()
    wanted = entries().values()
    try:
        if missing := [entry for entry in wanted if not _is_intact(entry, folder)]:
            _retrieve_all(missing, root, downloader, folder)
    except OSError as error:
        raise InputError(
            f"cannot write to {printable(folder)}: {error.strerror or 'permission denied'};"
            f" set {DATA_VARIABLE} to a folder that you can write to"
        ) from None
    return Fetched(folder, len(missing), len(wanted) - len(missing))


def _open_source(source: str) -> tuple[str, Downloader]:
    try:
        url = urlsplit(source)
    except ValueError:
        raise InputError(f"source={printable(source)} is not a valid address") from None
    if url.scheme in ("http", "https"):
        return source.rstrip("/"), _download
    folder = expanded(url2pathname(url.path) if url.scheme == "file" else source)
    for root in (folder, folder / "benchmarks"):
        if (root / "jobshop").is_dir() or (root / "rcpsp").is_dir():
            return str(root), _copy
    raise InputError(
        f"source={printable(source)} must be an http(s) address, or a folder with jobshop/ and rcpsp/ in it"
    )


def _is_intact(entry: Entry, folder: Path) -> bool:
    return (folder / entry.file).is_file() and _is_right((folder / entry.file).read_bytes(), entry)


def _is_right(content: bytes, entry: Entry) -> bool:
    return hashlib.sha256(content).hexdigest() == entry.sha256


def _retrieve_all(missing: list[Entry], root: str, downloader: Downloader, folder: Path) -> None:
    for parent in {(folder / entry.file).parent for entry in missing}:
        parent.mkdir(parents=True, exist_ok=True)
    executor, console = ThreadPoolExecutor(_CONNECTIONS), Console(stderr=True)
    try:
        tasks = [executor.submit(_retrieve, entry, root, downloader, folder) for entry in missing]
        for task in track(tasks, "Fetching instances", console=console):
            task.result()
    finally:
        executor.shutdown(cancel_futures=True)


def _retrieve(entry: Entry, root: str, downloader: Downloader, folder: Path) -> None:
    origin = f"{root}/{entry.file}"
    if not _is_right(content := downloader(origin), entry):
        raise InputError(
            f"{_shown(origin)} has the wrong checksum, and was not kept: the source must hold the files"
            f" of {REPOSITORY} at commit {COMMIT[:7]}, byte for byte"
        )
    write_atomically(folder / entry.file, [content])


def _copy(origin: str) -> bytes:
    try:
        with Path(origin).open("rb") as file:
            return file.read(_LARGEST_FILE_BYTES)
    except OSError as error:
        raise InputError(f"{printable(origin)}: {error.strerror}: the mirror must hold every file") from None


def _download(url: str) -> bytes:
    for _attempt in range(_ATTEMPTS):
        try:
            with requests.get(url, timeout=_TIMEOUT_SECONDS, stream=True) as response:
                cause = f"the server answered {response.status_code}"
                if response.ok:
                    return _body(response)
        except requests.Timeout:
            cause = f"no answer in {_TIMEOUT_SECONDS} s"
            break
        except requests.exceptions.SSLError:
            cause = "the server's certificate was not accepted"
        except requests.RequestException:
            cause = "no connection"
    raise InputError(f"cannot download {_shown(url)}: {cause}. {_ADVICE}")


def _body(response: requests.Response) -> bytes:
    """Cut short where it is too long to be the right file; the checksum then refuses it."""
    body = b""
    for chunk in response.iter_content(2**16):
        body += chunk
        if len(body) > _LARGEST_FILE_BYTES:
            break
    return body


def _shown(origin: str) -> str:
    """Without the password that a mirror's address may hold."""
    scheme, marker, rest = origin.partition("://")
    host, slash, path = rest.partition("/")
    return printable(scheme + marker + host.rpartition("@")[2] + slash + path)
