import platform

import pytest

from tests.solver.processes import python

AVX2_ONLY = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2"}
# Machines of 15, 20 and 50 tasks, which take lanes of three widths where the processor has them.
PROOFS = """
from instances import load
from solver import solve
for name, bound in (("ta01", 1230), ("ta21", 1600), ("ta61", 2900)):
    result = solve(load(name), bound, branch_limit=3000)
    print(result.branches, result.fails, result.work, result.ratings.ratings.sum())
"""


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() != "x86_64", reason="it compiles for an older processor of that kind")
def test_the_width_of_the_processors_vectors_changes_no_search(pytestconfig):
    older = python("-c", PROOFS, NUMBA_CACHE_DIR=pytestconfig.cache.mkdir("avx2-kernels"), **AVX2_ONLY)
    assert older.returncode == 0, older.stderr
    assert older.stdout == python("-c", PROOFS).stdout
