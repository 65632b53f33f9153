import gc
import os
import signal
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle threads would spin on the other test workers' cores
gc.set_threshold(100_000)  # numba and SQLAlchemy make so many objects that collecting takes much of their time
# A shell's background job ignores Ctrl-C, and so would every command that a fixture interrupts.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """On several workers, each folder stays on one, since its tests share costly fixtures.

    The tests that compile into a cache of their own come first, so that their worker does not wait while another one
    compiles the shared kernels. The files directly under tests/tuner come last and share no fixtures, so they are dealt
    out one by one, and the workers end together.
    """

    def group(item):
        if item.path.name in ("test_install.py", "test_checked_build.py"):
            return "own-cache"
        is_alone = item.path.parent.name == "tuner" or item.path.name == "test_planted_faults.py"
        return item.path.stem if is_alone else item.path.parent.name

    items.sort(key=lambda item: (group(item) != "own-cache", item.path.parent.name == "tuner"))
    for item in items:
        item.add_marker(pytest.mark.xdist_group(group(item)))


@pytest.fixture(scope="session")
def shared():
    """The folder of public benchmark files beside the repository. They are not ours to ship."""
    if not (SHARED / "benchmarks").is_dir():
        pytest.skip("needs the public benchmark files in ../shared")
    return SHARED


@pytest.fixture(scope="session", autouse=True)
def private_user_folders(tmp_path_factory):
    """No test, nor any process that one starts, reads or writes the user's downloaded instances or receipts."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FDS_TUNER_DATA", os.fspath(tmp_path_factory.mktemp("downloads")))
        patch.setenv("XDG_STATE_HOME", os.fspath(tmp_path_factory.mktemp("state")))
        yield


@pytest.fixture(autouse=True)
def ctrl_c_raises():
    """CP-SAT leaves Ctrl-C fatal after a solve, and a command that a test calls leaves its own handler."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
