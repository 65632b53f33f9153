"""Download the classic job shop and PSPLIB instances, or copy them from a mirror, checking each file."""

import logging
import shutil
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pooch
import requests
from rich.console import Console
from rich.progress import track

from instances.catalogue import DATA_VARIABLE, download_folder
from instances.errors import InputError
from instances.published import Entry, entries
from instances.text import PathLike, expanded, printable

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

Downloader = Callable[[str, str, object], None]  # pooch's: from where, to which file, and its own object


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
    return (folder / entry.file).is_file() and pooch.file_hash(str(folder / entry.file)) == entry.sha256


def _retrieve_all(missing: list[Entry], root: str, downloader: Downloader, folder: Path) -> None:
    pooch.get_logger().setLevel(logging.WARNING)  # it would announce each file
    for parent in {(folder / entry.file).parent for entry in missing}:
        parent.mkdir(parents=True, exist_ok=True)
    executor, console = ThreadPoolExecutor(_CONNECTIONS), Console(stderr=True)
    # Hidden, so that what a killed run leaves there is never read as an instance.
    with TemporaryDirectory(prefix=".partial-", dir=folder) as staging:
        try:
            tasks = [executor.submit(_retrieve, entry, root, downloader, staging, folder) for entry in missing]
            for task in track(tasks, "Fetching instances", console=console):
                task.result()
        finally:
            executor.shutdown(cancel_futures=True)


def _retrieve(entry: Entry, root: str, downloader: Downloader, staging: str, folder: Path) -> None:
    origin = f"{root}/{entry.file}"
    try:
        checked = pooch.retrieve(origin, f"sha256:{entry.sha256}", path=staging, downloader=downloader)
    except InputError:
        raise
    except ValueError:
        raise InputError(
            f"{_shown(origin)} has the wrong checksum, and was not kept: the source must hold the files"
            f" of {REPOSITORY} at commit {COMMIT[:7]}, byte for byte"
        ) from None
    # A copy, since pooch's own file is private, and the folder may be shared.
    Path(shutil.copyfile(checked, f"{checked}.copy")).replace(folder / entry.file)


def _copy(origin: str, target: str, _: object) -> None:
    try:
        file = Path(origin).open("rb")  # noqa: SIM115 (a failure to write is another fault)
    except OSError as error:
        raise InputError(f"{printable(origin)}: {error.strerror}: the mirror must hold every file") from None
    with file, Path(target).open("wb") as copy:
        shutil.copyfileobj(file, copy)


def _download(url: str, target: str, _: object) -> None:
    for _attempt in range(_ATTEMPTS):
        try:
            with requests.get(url, timeout=_TIMEOUT_SECONDS, stream=True) as response:
                cause = f"the server answered {response.status_code}"
                if response.ok:
                    Path(target).write_bytes(_body(response))
                    return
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
