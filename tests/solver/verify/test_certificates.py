"""Every true proof is accepted, and no file makes the checker accept a false one."""

import gzip
import os
import random
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from instances import InputError, Instance, load
from solver import PRESETS, Interrupted, Params, raise_lower_bound, solve, verify_certificate
from solver.certificates import format
from solver.cli.command import run_command
from solver.modes.standing import prepared
from solver.search import run as run_module
from solver.search import team, transcript
from solver.verify.__main__ import main
from tests.solver.enumeration import optimum
from tests.solver.processes import ROOT
from tests.solver.samples import PROBLEMS, as_project, random_params, small_instance, stretched, tiny_instance
from tests.solver.search.runs import ctrl_c_after_some_branches, proof_case
from tests.solver.verify.files import assert_certified, parts_of, write

pytestmark = pytest.mark.slow

every_problem = pytest.mark.parametrize("problem", PROBLEMS)


@pytest.fixture
def short_writes(monkeypatch):
    for module in (run_module, team, transcript):
        monkeypatch.setattr(module, "ENTRIES_PER_WRITE", 200)
    monkeypatch.setattr("solver.modes.effort.SLICE", 300_000)


@every_problem
@pytest.mark.parametrize("preset", PRESETS)
def test_each_presets_proof_holds_at_its_bound_and_below_but_not_above(problem, preset, file):
    instance, bound = proof_case(problem)
    arguments = {"instance": instance, "bound": bound, "params": Params.preset(preset, problem)}
    result = solve(**arguments, certificate=file)
    assert_certified(instance, file, result)
    assert result.work == solve(**arguments).work
    assert file.stat().st_size < 10 * result.branches
    assert verify_certificate(instance, file, bound - 1) and not verify_certificate(instance, file, bound + 1)


@every_problem
def test_any_settings_mode_and_number_of_workers_give_a_proof(problem, file, restless, short_writes):
    chance = random.Random(0)
    for turn in range(50):
        instance = (small_instance if turn % 3 else tiny_instance)(chance, problem)
        mode, params = chance.choice([solve, raise_lower_bound]), random_params(chance, extremes=0.1)
        options = {"params": params, "workers": chance.choice([1, 2, 5]), "work_limit": 40_000_000}
        assert_certified(instance, file, mode(instance, certificate=file, **options))


@every_problem
@pytest.mark.parametrize("workers", [2, 9])
def test_the_parts_of_a_shared_tree_add_up(problem, workers, file, restless, short_writes):
    instance, bound = proof_case(problem)
    for changes in ({"initial_restart_limit": 5}, {"initial_restart_limit": 10**6}, {"use_nogoods": False}):
        params = Params.preset("tuned", problem).replace(**changes)
        assert_certified(instance, file, solve(instance, bound, params=params, workers=workers, certificate=file))


def finer(instance, factor):
    """Times so fine that no unit divides them."""
    longer = stretched(instance, factor)
    return replace(longer, durations=longer.durations + np.arange(instance.tasks) % 7)


@pytest.mark.parametrize(
    "network", [pytest.param("dense32", marks=pytest.mark.exhaustive), "sparse", "machines", "jobshop32", "unit"]
)
def test_every_network_gives_a_proof(network, file):
    plan, shop = proof_case("rcpsp")[0], proof_case("jssp")[0]
    instance = {
        "dense32": finer(plan, 60),
        "sparse": as_project(finer(plan, 1000), heavier=10_000),
        "machines": as_project(shop, heavier=3),
        "jobshop32": finer(shop, 1000),
        "unit": stretched(shop, 7),
    }[network]
    result = raise_lower_bound(instance, branch_limit=2500, certificate=file)
    assert len(parts_of(file)[1]) > 100
    assert_certified(instance, file, result)


@every_problem
def test_release_dates_and_deadlines(problem, file):
    chance, statuses = random.Random(1), set()
    for _ in range(40):
        free = small_instance(chance, problem)
        best = solve(free, work_limit=10**7).makespan
        releases = np.array([chance.choice([0, 0, chance.randint(0, best // 4)]) for _ in range(free.tasks)])
        deadlines = np.array([chance.choice([*[9 * best] * 9, chance.randint(best // 4, best)]) for _ in releases])
        instance = replace(free, releases=releases, deadlines=deadlines)
        result = solve(instance, certificate=file)
        statuses.add(result.status)
        if result.status == "infeasible":
            assert verify_certificate(instance, file, 10**18).has_no_schedule
            assert verify_certificate(instance, file).has_no_schedule and not verify_certificate(free, file, best)
        else:
            assert_certified(instance, file, result)
    assert statuses == {"optimal", "infeasible"}


def test_a_task_that_exceeds_a_capacity_needs_no_search(file):
    instance = Instance.rcpsp(durations=[1], demands=[[2]], capacities=[1], successors=[[]])
    solve(instance, certificate=file)
    assert verify_certificate(instance, file).has_no_schedule


@every_problem
def test_a_proof_carries_across_checkpoints(problem, file, restless):
    (instance, bound), checkpoint = proof_case(problem), file.with_suffix(".checkpoint")
    for turn in range(99):
        options = {
            "params": Params.preset(PRESETS[turn % len(PRESETS)], problem),
            "workers": 1 + turn % 3,
            "branch_limit": 400,
        }
        certificate = None if turn % 2 else file  # it keeps the proofs all the same
        if solve(instance, bound, checkpoint=checkpoint, certificate=certificate, **options).limit is None:
            break
        assert not file.exists()
    assert turn > 2
    assert_certified(instance, file, solve(instance, checkpoint=checkpoint, certificate=file))
    assert {path.suffix for path in file.parent.iterdir()} == {".cert", ".checkpoint", ".proofs"}
    next(file.with_suffix(".checkpoint.proofs").iterdir()).unlink()
    with pytest.raises(InputError, match="proof is not whole"):
        solve(instance, checkpoint=checkpoint, certificate=file)


def test_a_checkpoint_without_proofs_cannot_give_a_certificate(file):
    solve(*proof_case("jssp"), branch_limit=100, checkpoint=file.with_suffix(""))
    with pytest.raises(InputError, match="begun without a certificate"):
        solve(*proof_case("jssp"), checkpoint=file.with_suffix(""), certificate=file)


def test_ctrl_c_certifies_the_bound_so_far(file):
    with pytest.raises(Interrupted) as caught:
        raise_lower_bound(load("ta21"), certificate=file, on_progress=ctrl_c_after_some_branches)
    assert_certified(load("ta21"), file, caught.value.result)


@every_problem
def test_a_true_certificate_fails_on_an_easier_instance(problem, file):
    (instance, bound), easier = proof_case(problem), 0
    solve(instance, bound, certificate=file)
    for task in range(1, 25, 2):
        other = replace(instance, durations=np.where(np.arange(instance.tasks) == task, 1, instance.durations))
        if solve(other, bound).status == "feasible":
            assert not verify_certificate(other, file)
            easier += 1
    assert easier >= 3


@every_problem
def test_a_search_on_a_wrong_model_is_caught(problem, file, monkeypatch):
    instance, bound = proof_case(problem)
    harder = replace(instance, durations=instance.durations + (instance.durations > 5))
    monkeypatch.setattr("solver.modes.answer.prepared", lambda _: prepared(harder))
    assert solve(instance, bound + 1, certificate=file).status == "infeasible"
    assert not verify_certificate(instance, file, bound + 1)


@every_problem
def test_changed_files_are_refused_or_still_true(problem, file):
    chance, (instance, bound), bodies = random.Random(2), proof_case(problem), []
    for seed in range(2):
        solve(instance, bound, seed=seed, certificate=file)
        header, body = parts_of(file)
        bodies.append(body)
    packed, refused = file.read_bytes(), 0
    for turn in range(120):
        one, other = sorted(chance.randrange(len(body)) for _ in range(2))
        changed = [
            body[:one],
            body[:one] + body[other:],
            bodies[0][:one] + body[other:],
            body[:one] + chance.randbytes(chance.randint(1, 9)) + body[one + 1 :],
            bytes(chance.choice([0, 0, 1, chance.randrange(128)]) for _ in range(999)),
        ][turn % 5]
        write(file, header | {"bound": bound + turn % 2}, changed)
        if turn % 7 == 0:
            file.write_bytes(packed[: one % len(packed)] + chance.randbytes(turn % 3) + packed[-(turn % 9) :])
        try:
            verdict = verify_certificate(instance, file)
        except InputError:
            verdict = None
        assert not verdict or verdict.bound <= bound
        refused += not verdict
    assert refused > 100


def test_tiny_instances_have_a_certificate_below_the_enumerated_optimum_only(file):
    chance = random.Random(3)
    for instance in (tiny_instance(chance, problem) for problem in PROBLEMS * 20):
        best = optimum(instance)
        solve(instance, certificate=file)
        assert verify_certificate(instance, file).bound == best - 1 and not verify_certificate(instance, file, best)


@pytest.mark.parametrize(
    ("changes", "tokens", "message"),
    [
        ({"format_version": 4}, b"", "format version 4"),
        ({"format": "other"}, b"", "not a certificate"),
        ({"bound": "7"}, b"", "not a certificate"),
        ({"cliques": [[0.5]]}, b"", "not a certificate"),
        ({"cliques": [[0]] * 1001}, b"", "limit of 1,000 cliques"),
        ({"instance": " " * 2**25}, b"", "limit of 32 MiB"),
        ({}, b"\xff" * 9, "damaged"),
        ({}, b"\x02\x00" * 100_001, "limit of 100,000 assumptions"),
        ({}, b"\x01" * 2**26, "limit of 200 times its size"),
    ],
    ids=range(9),
)
def test_a_file_that_is_malformed_or_past_a_limit_cannot_be_read(changes, tokens, message, file):
    instance, bound = proof_case("jssp")
    write(file, {"format": format.FORMAT, "format_version": 1, "bound": bound} | changes, tokens)
    with pytest.raises(InputError, match=f"proof.cert: .*{message}"):
        verify_certificate(instance, file)


def test_an_unpacked_certificate_is_named_as_that_and_serves_once_it_is_packed_again(file):
    instance, bound = proof_case("jssp")
    solve(instance, bound, certificate=file)
    file.write_bytes(unpacked := gzip.decompress(file.read_bytes()))
    with pytest.raises(InputError, match="has been unpacked"):
        verify_certificate(instance, file)
    file.write_bytes(gzip.compress(unpacked))
    assert verify_certificate(instance, file)


def test_the_example_in_the_manual_is_a_proof(file):
    instance = Instance.rcpsp(durations=[2, 2, 1], demands=[[1]] * 3, capacities=[2], successors=[[], [], []])
    write(file, {"format": format.FORMAT, "format_version": 1, "bound": 2}, bytes([6, 1, 0, 0]))
    assert verify_certificate(instance, file) and not verify_certificate(instance, file, 3)


def test_the_commands(file, capsys):
    def status_and_text(*arguments):
        return main(["ta01", *map(str, arguments)]), "".join(capsys.readouterr())

    assert run_command(["ta01", "--bound", "1300", "--certificate", str(file)]) == 0
    assert "there is no proof" in capsys.readouterr().err and not file.exists()
    assert run_command(["ta01", "--bound", "1210", "--certificate", str(file)]) == 0
    assert "wrote the certificate" in capsys.readouterr().err
    assert status_and_text(file) == (0, "Proved: ta01 has no schedule of makespan 1210 or less.\n")
    status, text = status_and_text(file, "--bound", 1231)
    assert status == 1 and text.startswith("Not proved")
    header, body = parts_of(file)
    write(file, header | {"starts": [0] * 225}, body)
    assert "schedule is NOT valid" in status_and_text(file)[1]
    file.write_text("my notes")
    assert status_and_text(file)[0] == status_and_text(file.parent / "missing")[0] == 2
    for path, message in ((file, "would overwrite"), (file.parent / "missing" / "proof", "cannot write")):
        assert run_command(["ta21", "--certificate", str(path)]) == 2
        assert message in capsys.readouterr().err
    assert file.read_text() == "my notes"


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_a_stream_that_cannot_be_written_does_not_read_as_a_failed_proof(file):
    def status(certificate, **streams):
        command = [sys.executable, "-m", "solver.verify", "ta01", certificate]
        return subprocess.run(command, cwd=ROOT, timeout=300, check=False, **streams).returncode

    solve(load("ta01"), 900, certificate=file)
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as closed, Path("/dev/full").open("w") as full:
        assert status(file, stdout=closed) == 0
        assert status(file, stdout=full) == 2
        assert status(file.parent / "missing", stderr=full) == 2
