"""Every true proof on a general model is accepted, and no file makes the checker accept a false one."""

import random
import sys
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from instances import InputError, Instance, Link
from solver import Params, raise_lower_bound, solve, verify_certificate
from solver.certificates.implied import NOTHING
from solver.cli.command import run_command
from solver.search import run as run_module
from solver.search import team, transcript
from solver.verify.__main__ import main
from solver.verify.general import supply
from tests.solver.general.samples import random_instance
from tests.solver.samples import random_params
from tests.solver.search.runs import proof_case
from tests.solver.verify.files import assert_certified, parts_of, write

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("restless")]

EVERYTHING_IMPLIED = Params(clique_count=8, pool_count=3, load_count=16)
MIXES = {
    "flexible": ["modes", "several_machines"],
    "pools": ["identical_machines", "families", "releases"],
    "setups": ["modes", "setups", "precedences"],
    "multimode": ["modes", "renewables", "consumables", "precedences"],
    "timelags": ["renewables", "links"],
}


def assert_proved(instance, file, result):
    if result.status == "infeasible" and result.lower_bound is None:
        verdict = verify_certificate(instance, file)
        assert verdict.has_no_schedule, (instance, verdict.reason)
        return
    assert_certified(instance, file, result)
    assert result.makespan is None or not verify_certificate(instance, file, result.makespan)


@cache
def hard_enough(mix):
    for seed in range(100):
        instance = random_instance(random.Random(seed), MIXES[mix], tasks=12)
        best = solve(instance, work_limit=3 * 10**7)
        if best.status == "optimal" and solve(instance, best.makespan - 1, params=EVERYTHING_IMPLIED).branches >= 40:
            return instance, best.makespan - 1
    raise AssertionError(mix)


def searched_case(mix, file):
    """An instance, and the bound below its optimum, whose proof takes some search and is in the file."""
    solve(*hard_enough(mix), params=EVERYTHING_IMPLIED, certificate=file)
    return hard_enough(mix)


@pytest.mark.parametrize("width", ["natural", pytest.param("wide", marks=pytest.mark.exhaustive)])
def test_any_mix_settings_mode_and_number_of_workers_give_a_proof(width, file, monkeypatch):
    """A wide replay has fewer ends of windows than the search had."""
    for module in (run_module, team, transcript):
        monkeypatch.setattr(module, "ENTRIES_PER_WRITE", 200)
    if width == "wide":
        monkeypatch.setattr(supply, "general_time_bits", lambda *_: 32)
    chance, statuses, searched = random.Random(width), set(), 0
    for _ in range(120):
        instance = random_instance(chance, tasks=chance.choice([None, 10, 14, 18]))
        options = {"params": random_params(chance, 0.1), "workers": chance.choice([1, 2, 5]), "work_limit": 40_000_000}
        result = chance.choice([solve, raise_lower_bound])(instance, certificate=file, **options)
        assert_proved(instance, file, result)
        statuses.add(result.status)
        searched += len(parts_of(file)[1]) > 10
    assert statuses >= {"optimal", "infeasible"} and searched >= 8


@pytest.mark.parametrize("mix", MIXES)
def test_a_proof_holds_at_its_bound_and_below_but_not_above_nor_on_an_easier_instance(mix, file):
    (instance, bound), easier = searched_case(mix, file), 0
    assert parts_of(file)[0]["format_version"] == 3
    assert verify_certificate(instance, file) and verify_certificate(instance, file, bound - 1)
    assert not verify_certificate(instance, file, bound + 1)
    others = [replace(instance, **{name: None}) for name in ("links", "setups", "releases")]
    others += [replace(instance, durations=np.minimum(instance.durations, most)) for most in (2, 4, 6)]
    for other in others:
        if solve(other, bound, work_limit=10**8).status == "feasible":
            assert not verify_certificate(other, file)
            easier += 1
    assert easier


@pytest.mark.parametrize("mix", ["pools", "multimode", "timelags"])
def test_a_checkpoint_keeps_what_its_proofs_rest_on(mix, file):
    """The run that writes the certificate assumes nothing, as if a new release chose otherwise."""
    (instance, bound), checkpoint = searched_case(mix, file), file.with_suffix(".checkpoint")
    header = parts_of(file)[0]
    bare = Params(clique_count=0, pool_count=0, load_count=0, order_by_lags=False)
    for params, workers, most in (
        (EVERYTHING_IMPLIED, 1, 10),
        (bare, 3, 10),
        (EVERYTHING_IMPLIED, 2, None),
        (bare, 1, 1),
    ):
        file.unlink(missing_ok=True)
        solve(
            instance, bound, params=params, workers=workers, branch_limit=most, checkpoint=checkpoint, certificate=file
        )
    assert verify_certificate(instance, file, bound)
    assert {key: parts_of(file)[0][key] for key in NOTHING._fields} == {key: header[key] for key in NOTHING._fields}
    assert any(header[key] for key in NOTHING._fields)


def test_the_schedule_is_checked_in_its_modes(file):
    instance = Instance.flexible([[[(0, 2), (1, 3)]], [[(0, 2), (1, 4)]]])
    assert_certified(instance, file, solve(instance, certificate=file))
    header, tokens = parts_of(file)
    assert header["modes"] == [1, 0]
    for modes in ([0, 0], [1, 2], [1], [2**70, 0], None):
        write(file, header | {"modes": modes}, tokens)
        verdict = verify_certificate(instance, file)
        assert verdict and verdict.schedule_fault and not verdict.is_optimal


@pytest.mark.parametrize("mix", ["pools", "multimode", "timelags"])
def test_no_header_and_no_tokens_prove_a_bound_that_a_schedule_meets(mix, file):
    chance, (instance, bound) = random.Random(0), searched_case(mix, file)
    (header, tokens), reasons = parts_of(file), set()

    def row(size, numbers):
        return chance.choices(numbers, k=size + (chance.random() < 0.05))

    for turn in range(120):
        key, forged = chance.choice(
            [
                ("orders", row(2, range(instance.tasks + 1))),
                ("cliques", row(chance.randrange(5), range(-1, instance.tasks + 1))),
                ("pools", row(instance.resources, [0, 1])),
                ("sums", row(instance.resources, [0, 0, 1, 7, 2**32])),
            ]
        )
        body = tokens if turn % 3 else bytes(chance.choice([0, 0, 1, chance.randrange(60)]) for _ in range(999))
        write(file, header | {"bound": bound + 1, key: [*header[key], forged]}, body)
        try:
            verdict = verify_certificate(instance, file)
        except InputError:
            continue
        assert not verdict
        reasons.add(verdict.reason)
    for words in ("does not follow", "can overlap", "does not have", "no contradiction"):
        assert any(words in reason for reason in reasons), words


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"orders": [[0]]}, "damaged"),
        ({"orders": [[0, -1]]}, "damaged"),
        ({"pools": [[2, 0]]}, "damaged"),
        ({"sums": [[-1, 1]]}, "damaged"),
        ({"sums": [[0.5, 1]]}, "damaged"),
        ({"sums": None}, "damaged"),
        ({"modes": "01"}, "damaged"),
        ({"sums": [[1, 1]] * 1001}, "limit of 1,000 pools and as many sums"),
    ],
)
def test_a_malformed_header_cannot_be_read(changes, message, file):
    write(file, {"format": "fds-certificate", "format_version": 3, "bound": 1} | changes, b"\0")
    with pytest.raises(InputError, match=message):
        verify_certificate(Instance.flexible([[[(0, 2), (1, 3)]]]), file)


@pytest.mark.parametrize(
    "arguments",
    [
        {"modes": [[(1, {0: 2}), (2, {1: 4})]]},
        {"modes": [[(1, {1: 2}), (2, {1: 3})]] * 2},
        {"modes": [[(5, {}), (6, {})]], "deadlines": [4]},
        {"modes": [[(10**8, {0: 1})], [(1, {0: 1})]], "links": [Link(0, 1, "SS", 1, None), Link(1, 0, "SS", 0, None)]},
        {"modes": [[(2, {0: 1})]] * 2, "links": [Link(0, 1, "SS", -1, 1)]},
    ],
    ids=["capacity", "consumable", "deadline", "cycle", "orders"],
)
def test_each_cause_of_there_being_no_schedule(arguments, file):
    instance = Instance.general(capacities=[1, 3], consumables=[1], **arguments)
    assert solve(instance, certificate=file).status == "infeasible"
    assert verify_certificate(instance, file).has_no_schedule
    assert verify_certificate(instance, file, 10**18).has_no_schedule


def test_a_classic_proof_says_nothing_of_modes_that_it_does_not_know(file):
    shop, bound = proof_case("jssp")
    solve(shop, bound, certificate=file)
    assert parts_of(file)[0]["format_version"] == 1 and "modes" not in parts_of(file)[0]
    assert verify_certificate(replace(shop, problem="flexible"), file)
    routes = [[[] for _ in range(np.count_nonzero(shop.jobs == job))] for job in range(shop.jobs.max() + 1)]
    operations = [operation for route in routes for operation in route]
    for operation, machine, duration in zip(operations, shop.usage[:, 1], shop.durations, strict=True):
        operation += [(machine, duration), (shop.resources, 1)]
    assert not verify_certificate(Instance.flexible(routes), file)


def test_a_classic_proof_needs_no_general_kernel(file, monkeypatch):
    for name in ("rules", "supply", "replay"):
        monkeypatch.setitem(sys.modules, f"solver.verify.general.{name}", None)
    instance, bound = proof_case("rcpsp")
    assert_certified(instance, file, solve(instance, bound, certificate=file))


def test_the_commands(file, capsys):
    (shop := file.with_name("shop.fjs")).write_text("3 2 2.0\n" + "1 2 1 2 2 2\n" * 3)
    assert run_command([str(shop), "--certificate", str(file)]) == 0
    capsys.readouterr()
    assert main([str(shop), str(file)]) == 0
    assert capsys.readouterr().out == (
        "Proved: shop has no schedule of makespan 3 or less.\n"
        "The file's schedule is valid, with makespan 4, so it is optimal.\n"
    )
    assert main([str(shop), str(file), "--bound", "4"]) == 1


def test_the_general_example_in_the_manual_is_a_proof(file):
    instance = Instance.flexible([[[(0, 2), (1, 2)]]] * 3)
    write(file, {"format": "fds-certificate", "format_version": 3, "bound": 3}, bytes([8, 1, 0, 0]))
    assert verify_certificate(instance, file) and not verify_certificate(instance, file, 4)
