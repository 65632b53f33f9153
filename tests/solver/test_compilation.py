import shutil

import pytest

from instances import Instance
from solver import solve
from solver.compilation import warm_up
from solver.native.jit import entry
from tests.solver.processes import ROOT, python
from tests.solver.samples import PROBLEMS
from tests.solver.search.runs import proof_case

CALLEE = """
from solver.native.jit import kernel

@kernel
def place() -> int:
    return {}
"""
CALLER = """
import numpy as np
from solver.native.jit import entry, kernel
from solver.native.records import Int64s, Record
from solver.search.callee import place

class Table(Record):
    items: Int64s

@kernel
def look_up(table: Table) -> int:
    return table.items[place()]

def main():
    print(entry(look_up)(Table(items=np.arange(10, 20)[:5])))
"""
NOTICE = "Compiling the solver"


@pytest.fixture
def copy(tmp_path):
    for package in ("solver", "instances"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "solver/search/caller.py").write_text(CALLER)
    return tmp_path


def look_up(folder, place, checked=0):
    (folder / "solver/search/callee.py").write_text(CALLEE.format(place))
    settings = {"NUMBA_CACHE_DIR": folder / "cache", "NUMBA_BOUNDSCHECK": checked, "PYTHONDONTWRITEBYTECODE": 1}
    return python("-c", "from solver.search.caller import main; main()", folder=folder, **settings)


@pytest.mark.slow
def test_a_kernel_is_cached_until_a_callee_in_another_file_changes(copy):
    runs = [look_up(copy, place) for place in (1, 1, 2)]
    assert [(run.stdout, NOTICE in run.stderr) for run in runs] == [("11\n", True), ("11\n", False), ("12\n", True)]


@pytest.mark.slow
def test_bounds_checks_trap_although_an_unchecked_build_is_cached(copy):
    assert look_up(copy, 5).stdout == "15\n"
    checked = look_up(copy, 5, checked=1)
    assert (checked.stdout, checked.returncode < 0) == ("", True)


def test_the_search_version_follows_the_kernels(copy):
    def version():
        return python("-c", "from solver.version import SEARCH_VERSION as v; print(v)", folder=copy).stdout

    before = version()
    with (copy / "solver/propagation/domains.py").open("a") as source:
        source.write("PATIENCE += 1\n")
    assert "" != before != version() != ""


def test_importing_the_solver_loads_no_heavy_library():
    process = python("-c", "import sys, solver; print(*sys.modules)")
    modules = set(process.stdout.split())
    assert "solver" in modules
    assert not modules & {"numba", "llvmlite", "optuna", "ray", "pandas"}


@pytest.mark.parametrize("problem", PROBLEMS)
def test_nothing_is_left_to_compile_after_warming_up(problem):
    instance, bound = proof_case(problem)
    impossible = Instance.rcpsp(durations=[1], demands=[[2]], capacities=[1], successors=[[]])
    entry.cache_clear()
    warm_up([instance, impossible])
    loaded = entry.cache_info().misses
    assert solve(instance, bound).branches > 0
    assert entry.cache_info().misses == loaded
