import shutil
import tarfile

import pytest

from tests.compatibility.release import HERE


@pytest.fixture(scope="session")
def original(tmp_path_factory):
    """The first release's output folders. Tests only read these."""
    folder = tmp_path_factory.mktemp("first_release")
    with tarfile.open(HERE / "first_release.tar.xz") as archive:
        for member in archive:
            if member.isfile():
                (folder / member.name).parent.mkdir(parents=True, exist_ok=True)
                (folder / member.name).write_bytes(archive.extractfile(member).read())
    return folder


@pytest.fixture
def copy(original, tmp_path, monkeypatch):
    """A copy of them, as the working directory."""
    shutil.copytree(original, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path
