"""A solve continues from its checkpoint, and no other file can mislead it or be harmed."""

import json
import random
import subprocess
import sys
import time
import tracemalloc
import zipfile
from functools import partial

import numpy as np
import pytest

from instances import InputError, Instance, load
from solver import DEFAULT_PRESET, Interrupted, Params, raise_lower_bound, solve
from solver.modes import saver
from tests.solver.processes import ROOT
from tests.solver.samples import PROBLEMS, stretched
from tests.solver.search.runs import ctrl_c_after_some_branches, proof_case


@pytest.fixture
def file(tmp_path):
    return tmp_path / "run.checkpoint"


@pytest.fixture
def begun(file):
    assert solve(*proof_case("jssp"), branch_limit=500, checkpoint=file).status == "unknown"
    return file


def arrays_in(file):
    with np.load(file) as archive:
        return dict(archive)


def rewrite(file, header=None, **changes):
    arrays = arrays_in(file) | changes
    arrays["header"] = np.array(json.dumps(json.loads(str(arrays["header"])) | (header or {})))
    with file.open("wb") as stream:
        np.savez(stream, **arrays)


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("mode", ["proof", "schedule", "minimise", "lower"])
def test_many_short_runs_add_up_to_the_answer(problem, mode, file):
    instance, bound = proof_case(problem)
    instance, optimum = stretched(instance, 3), 3 * (bound + 1)
    run, status = {
        "proof": (partial(solve, bound=optimum - 1), "infeasible"),
        "schedule": (partial(solve, bound=optimum), "feasible"),
        "minimise": (solve, "optimal"),
        "lower": (raise_lower_bound, "optimal"),
    }[mode]
    lowers, limit = [], {"branch_limit": solve(instance, optimum - 1).branches // 3}
    if mode == "minimise":
        limit = {"work_limit": 26_000_000}  # the heuristics come first, and take branches too
    for seed in range(80):
        result = run(instance, seed=seed, checkpoint=file, workers=1 + seed % 2, **limit)
        lowers.append(result.lower_bound)
        if result.limit is None:
            break
    assert (result.status, result.makespan) == (status, None if mode == "proof" else optimum)
    assert lowers == sorted(lowers) and (len(lowers) > 1 or mode in ("schedule", "minimise"))
    again = run(instance, checkpoint=str(file))
    assert (again.status, again.branches) == (status, 0)


@pytest.mark.parametrize(
    ("preset", "seed", "share"), [("long", 0, 1 / 5), *((DEFAULT_PRESET, seed, 1 / 2) for seed in range(9))]
)
def test_what_was_refuted_is_not_used_at_a_higher_bound_and_is_kept(file, preset, seed, share):
    instance, bound = proof_case("jssp")
    run = partial(solve, instance, params=Params.preset(preset, "jssp"), seed=seed)
    whole = run(bound).branches
    run(bound, branch_limit=whole - 30, checkpoint=file)
    assert run(bound + 1, checkpoint=file).makespan == bound + 1
    assert run(bound, checkpoint=file).branches < share * whole


@pytest.mark.parametrize("workers", [1, 2])
def test_saving_changes_nothing_in_the_search(file, workers, monkeypatch):
    monkeypatch.setattr(saver, "SHORTEST_INTERVAL", 0)
    monkeypatch.setattr(saver, "INTERVAL_PER_WRITE", 0)
    run = partial(solve, load("ta21"), work_limit=60_000_000, workers=workers)
    assert run(checkpoint=file).to_dict() | {"seconds": 0} == run().to_dict() | {"seconds": 0}


def test_ctrl_c_saves(file):
    with pytest.raises(Interrupted) as caught:
        solve(load("ta21"), checkpoint=file, on_progress=ctrl_c_after_some_branches)
    before, after = caught.value.result, solve(load("ta21"), checkpoint=file, work_limit=0)
    assert (after.lower_bound, after.starts) == (before.lower_bound, before.starts)


def test_a_killed_run_leaves_a_file_to_continue_from(file):
    first = raise_lower_bound(load("ta21"), work_limit=10**7, checkpoint=file).lower_bound
    program = "import sys, instances, solver, solver.modes.saver as saver; saver.SHORTEST_INTERVAL = 0\n"
    program += "solver.raise_lower_bound(instances.load('ta21'), checkpoint=sys.argv[1], time_limit=200)"
    with subprocess.Popen([sys.executable, "-c", program, file], cwd=ROOT) as process:
        try:
            while (saved := json.loads(str(arrays_in(file)["header"]))["lower_bound"]) == first:
                assert process.poll() is None
                time.sleep(0.01)
        finally:
            process.kill()
    assert first < saved <= raise_lower_bound(load("ta21"), work_limit=0, checkpoint=file).lower_bound <= 1642


def refused(file, message, instance=None):
    content = file.read_bytes()
    with pytest.raises(InputError, match=message):
        solve(instance or proof_case("jssp")[0], checkpoint=file)
    assert file.read_bytes() == content


def test_another_instance_is_refused(begun):
    refused(begun, "run.checkpoint: .*for another instance", stretched(proof_case("jssp")[0], 2))


def test_other_deadlines_make_another_instance(file):
    jobs = [[(0, 2), (1, 2)], [(0, 1), (1, 3)]]
    solve(Instance.jobshop(jobs, deadlines=[4, 99]), checkpoint=file)
    refused(file, "for another instance", Instance.jobshop(jobs))


def test_a_later_format_is_refused(begun):
    rewrite(begun, {"format_version": 99})
    refused(begun, "format version 99, and this release reads 1")


@pytest.mark.parametrize(
    "change",
    [
        {"header": {"lower_bound": 10**6}},
        {"header": {"searches": [5, 5]}},
        {"starts": np.zeros(100, np.int64)},
        {"sizes_0": np.array([1]), "literals_0": np.array([[100, 0, 5]])},
        {"sizes_0": np.array([2]), "literals_0": np.array([[1, 0, 5]])},
        {"choice_counts": np.zeros((1, 2), np.int32)},
    ],
)
def test_contents_that_cannot_be_right_are_refused(begun, change):
    rewrite(begun, **change)
    refused(begun, "is not a checkpoint, or is damaged")


def test_a_damaged_file_is_refused_or_still_means_the_same(begun):
    chance, content, refusals = random.Random(0), begun.read_bytes(), 0
    resume = partial(solve, *proof_case("jssp"), branch_limit=20, checkpoint=begun)
    expected = resume().work
    for _ in range(60):
        place = chance.randrange(1, len(content))
        changed = bytes([content[place] ^ chance.randint(1, 255)]) + content[place + 1 :]
        begun.write_bytes(content[:place] + chance.choice([changed, changed, b""]))
        try:
            assert resume().work == expected
        except InputError:
            refusals += 1
    assert refusals > 40


def test_some_other_file_is_not_overwritten(file):
    file.write_text("2 2\n0 1 1 1\n1 1 0 1\n")
    refused(file, "is not a checkpoint")


def test_a_path_that_cannot_be_written_is_refused_before_the_search(tmp_path):
    for path in (tmp_path / "missing" / "file", tmp_path):
        with pytest.raises(InputError, match=r"cannot (write|read)"):
            solve(load("ta21"), checkpoint=path)


def test_a_failure_to_save_later_costs_no_result(file):
    def move_away(_):
        if file.parent.exists():
            file.parent.rename(f"{file.parent}-moved")

    with pytest.warns(RuntimeWarning, match="cannot write .* an earlier one"):
        assert solve(proof_case("jssp")[0], checkpoint=file, on_progress=move_away).status == "optimal"


def add_zeros(file, name, mebibytes, claimed):
    """An array whose size in the archive's directory is `claimed`."""
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(f"{name}.npy", bytes(mebibytes << 20))
        archive.filelist[-1].file_size = claimed


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"extra": 4 << 30}, "it unpacks to more than the limit of 1,024 MiB"),
        ({f"extra{number}": 100 << 20 for number in range(30)}, "it unpacks to more than"),
        ({"extra": 200 << 20}, "one of its arrays unpacks to more than the limit of 128 MiB"),
    ],
)
def test_a_file_that_unpacks_to_too_much_is_refused_unread(begun, monkeypatch, arrays, message):
    for name, size in arrays.items():
        add_zeros(begun, name, 0, size)
    monkeypatch.setattr(zipfile.ZipFile, "open", lambda *_: pytest.fail("unpacked"))
    refused(begun, message)


def test_an_array_that_hides_its_size_is_not_unpacked(file):
    add_zeros(file, "header", 64, claimed=1000)
    solve(proof_case("jssp")[0], work_limit=0)
    tracemalloc.start()
    try:
        refused(file, "is not a checkpoint")
        assert tracemalloc.get_traced_memory()[1] < 16 << 20
    finally:
        tracemalloc.stop()


def test_nogoods_past_the_limit_are_left_out_so_that_the_file_still_opens(begun, monkeypatch):
    monkeypatch.setattr("solver.checkpoint._MOST_NOGOOD_BYTES", 8)
    solve(*proof_case("jssp"), branch_limit=20, checkpoint=begun)
    assert "literals_0" not in arrays_in(begun)
    assert solve(*proof_case("jssp"), checkpoint=begun).status == "infeasible"
