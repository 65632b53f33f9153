"""With a fault planted in a propagator, the solver makes false claims, and the checker refuses each of them.

The hints come from the same faulty code, so it is the trusted part that must notice.
"""

import json
import shutil

import pytest

from tests.solver.processes import ROOT, python
from tests.solver.verify import planted

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def verdicts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("planted")
    # With the kernels that are already compiled, but not what another test may be writing just now.
    shutil.copytree(ROOT / "solver", folder / "solver", ignore=shutil.ignore_patterns("*.tmp*", "*.pyc*"))
    planted.plant(folder / "solver")
    settings = {"PYTHONPATH": ROOT, "NUMBA_CACHE_DIR": "", "NUMBA_OPT": 0}  # unoptimised, it compiles sooner
    process = python("-c", f"from {planted.__name__} import main; main()", folder=folder, **settings)
    assert process.returncode == 0, process.stderr
    return json.loads(process.stdout)


@pytest.mark.parametrize("fault", planted.FAULTS)
def test_a_false_claim_is_refused(verdicts, fault):
    assert verdicts[fault] and not any(verdicts[fault])
