import json

import pytest

from tests.solver.processes import python

PATIENCE = "8000"  # ticks; the cache knows the sources only, so its folder is named after this


@pytest.mark.slow
def test_no_index_is_out_of_bounds_and_propagation_cut_short_stays_right(pytestconfig):
    cache = pytestconfig.cache.mkdir(f"checked-kernels-{PATIENCE}")
    settings = {"NUMBA_BOUNDSCHECK": 1, "NUMBA_CACHE_DIR": cache, "NUMBA_OPT": 0}  # unoptimised, it compiles sooner
    process = python("-m", "tests.solver.search.checked_build", PATIENCE, **settings)
    assert process.returncode == 0, process.stderr  # a bad index ends it with a signal
    report = json.loads(process.stdout)
    assert report["ended"] > 0.95
    assert report["general_ended"] > 0.5
    assert {"jobshop", "sparse"} <= set(report["cut_short"])
