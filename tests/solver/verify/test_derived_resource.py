"""The checker takes a derived resource only if every set of tasks that can run at once respects it."""

import random
from dataclasses import replace

import numpy as np
import pytest

from instances import InputError, Instance
from solver import Params, raise_lower_bound, solve, verify_certificate
from solver.checkpoint import read_checkpoint, write_checkpoint
from solver.model import Model
from solver.verify import derived
from solver.verify.derived import with_derived_resource
from solver.verify.problem import RefusedError
from tests.solver.enumeration import concurrent_sets
from tests.solver.samples import crowded_project, project, ragged_shop, ring
from tests.solver.verify.files import assert_certified, parts_of, write

WITH_DERIVED = Params(derived_capacity=40)


def test_the_least_capacity_that_is_accepted_is_that_of_enumeration():
    chance = random.Random(0)
    for turn in range(300):
        instance = project(chance, 8, 3, 5) if turn % 4 else ragged_shop(chance, 7, 3, 5)
        demands = chance.choices(range(9), k=instance.tasks)
        multipliers = chance.choices([0, 1, 2, 2**32][turn % 2 :], k=instance.resources)
        least = int((concurrent_sets(instance) @ (demands * (instance.durations > 0))).max())
        with pytest.raises(RefusedError, match=r"need more|negative"):
            with_derived_resource(instance, least - 1, demands, multipliers)
        if all(multipliers) and least:
            extended = with_derived_resource(instance, least, demands, multipliers)
            assert extended.capacities.tolist() == [*instance.capacities, least]
            assert np.array_equal(concurrent_sets(extended), concurrent_sets(instance))


def test_one_that_takes_too_long_to_confirm_is_refused(monkeypatch):
    instance = Instance.rcpsp(durations=[1] * 30, demands=[[2]] * 30, capacities=[7], successors=[[]] * 30)
    assert with_derived_resource(instance, 6, [2] * 30, [1]).resources == 2
    monkeypatch.setattr(derived, "MOST_SETS", 100)
    with pytest.raises(RefusedError, match="not confirmed after 100 sets"):
        with_derived_resource(instance, 6, [2] * 30, [1])


@pytest.mark.slow
def test_proofs_that_rest_on_one_are_accepted_and_fail_without_it(file):
    chance, needed = random.Random(1), 0
    for turn in range(12):
        instance = crowded_project(chance, 14)
        if turn % 2:  # the model leaves out a resource that cannot run short
            instance = replace(instance, capacities=np.array([999, *instance.capacities[1:]]))
        if turn % 3 == 0:
            instance = replace(instance, releases=np.arange(14) % 4, deadlines=np.arange(14) + instance.total_duration)
        mode = chance.choice([solve, raise_lower_bound])
        result = mode(instance, params=WITH_DERIVED, workers=1 + turn % 2, work_limit=3 * 10**7, certificate=file)
        assert_certified(instance, file, result)
        header, tokens = parts_of(file)
        assert header["format_version"] == 1 + ("derived" in header)
        header.pop("derived", None)
        write(file, header, tokens)
        needed += not verify_certificate(instance, file)
    assert needed >= 4


@pytest.mark.slow
def test_a_checkpoint_keeps_the_resource_that_its_proofs_rest_on(file):
    instance, checkpoint = ring(11), file.with_suffix(".checkpoint")
    solve(instance, 27, params=WITH_DERIVED, checkpoint=checkpoint, certificate=file)
    first = parts_of(file)[0]["derived"]
    for params in (Params(), Params(derived_capacity=7)):
        assert_certified(instance, file, solve(instance, 27, params=params, checkpoint=checkpoint, certificate=file))
        assert parts_of(file)[0]["derived"] == first
    stored = read_checkpoint(checkpoint, instance, Model.of(instance))
    write_checkpoint(checkpoint, instance, replace(stored, derived=stored.derived._replace(demands=[1])))
    with pytest.raises(InputError, match="damaged"):
        solve(instance, checkpoint=checkpoint)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"capacity": 1}, "need more of the derived resource"),
        ({"capacity": 0, "demands": [0] * 5}, None),
        ({"capacity": 1, "multipliers": [0] * 5}, "need more of the derived resource"),
        ({"demands": [1] * 4}, "another size"),
        ({"multipliers": [1]}, "another size"),
        ({"multipliers": [-1] * 5}, "damaged"),
        ({"demands": [0.5] * 5}, "damaged"),
        ({"capacity": 10**30}, "damaged"),
        ({"other": 1}, "damaged"),
    ],
)
def test_a_false_or_malformed_one_proves_nothing(changes, message, file):
    instance, true = ring(11), {"capacity": 2, "demands": [1] * 5, "multipliers": [1] * 5}
    header = {"format": "fds-certificate", "format_version": 2, "bound": 27}
    write(file, header | {"derived": true}, b"\0")
    assert verify_certificate(instance, file)
    write(file, header | {"derived": true | changes}, b"\0")
    if message == "damaged":
        with pytest.raises(InputError, match=message):
            verify_certificate(instance, file)
    else:
        assert (message or "no contradiction") in verify_certificate(instance, file).reason
