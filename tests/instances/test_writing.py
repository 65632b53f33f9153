"""A file is written whole or not at all."""

import errno
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from instances.writing import write_atomically


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_full_disk_leaves_the_old_file_and_nothing_else(tmp_path):
    def until_full():
        yield b"new"
        raise OSError(errno.ENOSPC, "No space left on device")

    write_atomically(tmp_path / "file", [b"old"])
    with pytest.raises(OSError, match=r"No space.*/file'$"):
        write_atomically(tmp_path / "file", until_full())
    assert contents(tmp_path) == {"file": b"old"}


def test_a_kill_leaves_the_old_file_and_a_draft_in_plain_sight_until_the_next_write(tmp_path):
    write_atomically(tmp_path / "file", [b"old"])
    program = "import os, sys, instances.writing as w\n"
    program += "w.write_atomically(sys.argv[1], (part or os.kill(os.getpid(), 9) for part in (b'x' * 99999, b'')))"
    subprocess.run([sys.executable, "-c", program, tmp_path / "file"], cwd=Path(__file__).parents[2], check=False)
    assert contents(tmp_path) == {"file": b"old", "file.fds-draft": b"x" * 99999}
    write_atomically(tmp_path / "file", [b"new"])
    assert contents(tmp_path) == {"file": b"new"}


def test_writers_at_once_never_mix_their_contents(tmp_path):
    def write(number):
        write_atomically(tmp_path / "file", [bytes([number]) * 10_000] * 5)
        return (tmp_path / "file").read_bytes()

    with ThreadPoolExecutor(4) as threads:
        assert {(len(seen), len(set(seen))) for seen in threads.map(write, range(40))} == {(50_000, 1)}
    assert set(contents(tmp_path)) == {"file"}


def test_a_link_stays_a_link_and_a_private_file_private(tmp_path):
    (tmp_path / "file").touch(0o600)
    (tmp_path / "link").symlink_to("file")
    write_atomically(tmp_path / "link", [b"new"])
    assert (tmp_path / "link").is_symlink() and contents(tmp_path)["file"] == b"new"
    assert (tmp_path / "file").stat().st_mode & 0o777 == 0o600
