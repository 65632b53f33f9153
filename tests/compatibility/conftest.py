import shutil
from contextlib import nullcontext

import pytest

from tests.compatibility.release import unpack
from tuner.execution.pool import InlinePool


@pytest.fixture(scope="session")
def original(tmp_path_factory):
    """The first release's output folders. Tests only read these."""
    return unpack("first_release", tmp_path_factory.mktemp("first_release"))


@pytest.fixture
def copy(original, tmp_path, monkeypatch):
    """A copy of them, as the working directory."""
    shutil.copytree(original, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def second_copy(tmp_path, monkeypatch):
    """The second release's files, as the working directory."""
    monkeypatch.chdir(tmp_path)
    return unpack("second_release", tmp_path)


@pytest.fixture(autouse=True)
def runs_in_this_process(monkeypatch):
    """Starting Ray would take most of these tests' time."""
    monkeypatch.setattr("tuner.driver.backend.open_pool", lambda function, **_: nullcontext(InlinePool(function)))
