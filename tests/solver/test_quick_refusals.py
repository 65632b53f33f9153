"""A file of ours that unpacks to a great deal is refused before numba is loaded."""

import gzip
import zipfile

import pytest

from tests.solver.processes import python

HEADER = b'{"format": "fds-certificate", "format_version": 1, "bound": 1230'
PROGRAM = """
import sys, instances, solver
sys.modules["numba"] = None
instance, file = instances.load("ta01"), sys.argv[1]
try:
    {}
except instances.InputError as error:
    print(error)
"""


def refusal(call, file):
    done = python("-c", PROGRAM.format(call), file)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_checkpoint(tmp_path):
    with zipfile.ZipFile(tmp_path / "file", "w") as archive:
        archive.writestr("header.npy", b"")
        archive.filelist[0].file_size = 3 << 30
    assert "limit of 1,024 MiB" in refusal("solver.solve(instance, checkpoint=file)", tmp_path / "file")


@pytest.mark.parametrize(
    ("start", "repeated", "message"),
    [
        (b"", b" ", "limit of 32 MiB"),
        (b', "cliques": [', b"[] ", "50,000 lists"),
        (b', "starts": [', b"1e0,", "4,000,000 values"),
        (b"}\n", b"\x01", "limit of 200 times its size"),
    ],
)
def test_a_certificate(tmp_path, start, repeated, message):
    (tmp_path / "file").write_bytes(gzip.compress(HEADER + start) + gzip.compress(repeated * 2**20) * 3000)
    assert message in refusal("solver.verify_certificate(instance, file)", tmp_path / "file")
