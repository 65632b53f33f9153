"""Seeded property tests: what is written is read back, and damage gives a valid instance or a one-line message."""

import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from instances import InputError, Instance
from tests.instances import samples
from tests.instances.samples import SAMPLES, parsed

pytestmark = pytest.mark.slow

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=60)
DAMAGE = [*'0129 \n\t,;-.#%|[]{}()"=:x²', "-1 -1", "", "", "1e3", "9" * 19, "1000000", "..", "null", "\ninstance a\n"]
MUTANTS = 500


@st.composite
def classic_jobs(draw):
    machines = draw(st.integers(1, 5))
    routes = draw(st.lists(st.permutations(range(machines)), min_size=1, max_size=4))
    return [[(machine, draw(st.integers(0, 12))) for machine in route] for route in routes]


@st.composite
def projects(draw):
    tasks, resources = draw(st.integers(1, 6)), draw(st.integers(1, 3))
    amounts = st.lists(st.integers(0, 4), min_size=resources, max_size=resources)
    order = draw(st.permutations(range(tasks)))
    later = [order[order.index(task) + 1 :] for task in range(tasks)]
    return {
        "durations": [draw(st.integers(0, 4)) for _ in order],
        "demands": [draw(amounts) for _ in order],
        "capacities": draw(amounts),
        "successors": [[task for task in options if draw(st.booleans())] for options in later],
    }


@seeded
@given(classic_jobs())
def test_any_classic_job_shop_is_read_back_from_every_layout(jobs):
    for write in samples.JOB_SHOP_WRITERS:
        assert parsed(write(jobs))[0].fingerprint == Instance.jobshop(jobs).fingerprint, write(jobs)


@seeded
@given(st.lists(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 4)), min_size=1, max_size=5), min_size=1))
def test_a_ragged_job_shop_is_never_misread(jobs):
    expected = Instance.jobshop(jobs).fingerprint
    assert parsed(samples.standard(jobs, end=(-1, -1)))[0].fingerprint == expected
    try:
        assert parsed(samples.standard(jobs))[0].fingerprint == expected
    except InputError as error:
        assert "--format jobshop" in str(error)
    assert parsed(samples.standard(jobs), "jobshop")[0].fingerprint == expected


@seeded
@given(projects())
def test_any_project_is_read_back_from_every_layout(project):
    for write in samples.PROJECT_WRITERS:
        assert parsed(write(project))[0].fingerprint == Instance.rcpsp(**project).fingerprint, write(project)


def mutant(text, rng):
    for _ in range(rng.randint(1, 3)):
        if rng.random() < 0.3:
            lines = text.split("\n")
            start = rng.randrange(len(lines))
            lines[start : start + rng.choice([0, 1, 1, 9])] = rng.sample(lines, rng.randint(0, 1))
            text = "\n".join(lines)
        else:
            start = rng.randint(0, len(text))
            text = text[:start] + rng.choice(DAMAGE) + text[start + rng.choice([0, 1, 1, 4]) :]
    return text


def assert_valid(instance):
    position = np.argsort(instance.order)
    assert sorted(instance.order) == list(range(instance.tasks))
    assert (position[instance.precedences[:, 0]] < position[instance.precedences[:, 1]]).all()
    assert instance.durations.min() >= 0
    assert (instance.usage >= [0, 0, 1]).all()
    assert (instance.usage[:, :2] < [instance.modes, instance.resources]).all()


def check_outcome(text):
    """Whether it was read; anything but the two allowed outcomes fails the test."""
    try:
        instances = parsed(text)
    except InputError as error:
        assert str(error).startswith("sample") and str(error).isprintable() and len(str(error)) < 400, text
        return False
    for instance in instances:
        assert_valid(instance)
    return True


@pytest.mark.parametrize("layout", SAMPLES)
def test_a_damaged_file_gives_a_valid_instance_or_a_message(layout):
    rng, text = random.Random(layout), SAMPLES[layout][0]
    texts = [text, text * 2] if layout.endswith("block") else [text]
    assert {check_outcome(mutant(rng.choice(texts), rng)) for _ in range(MUTANTS)} == {True, False}


def test_rows_of_small_numbers_give_a_valid_instance_or_a_message():
    rng = random.Random(0)
    tables = (
        [rng.choices(range(-1, 4), [1, 6, 9, 6, 3], k=rng.choice([1, 2, 2, 2, 3, 4])) for _ in range(rng.randint(1, 5))]
        for _ in range(4 * MUTANTS)
    )
    assert {check_outcome(samples.rows(table)) for table in tables} == {True, False}
