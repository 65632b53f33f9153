import hashlib

import numpy as np
import pytest

from instances import load
from instances.generators.rcpsp import Design, generate
from instances.graph import successor_lists
from instances.published import identify
from instances.suites import builtin_suite


def test_all_80_of_taillards_equal_the_published_files(shared):
    names = builtin_suite("jssp")
    assert len(names) == 80
    for name in names:
        assert load(name) == load(shared / "benchmarks/jobshop/data/taillard" / f"{name}.txt")


def test_all_80_of_taillards_have_the_content_that_the_table_records():
    assert [identify(load(name)).name for name in builtin_suite("jssp")] == [f"ta{n:02}" for n in range(1, 81)]


@pytest.fixture(scope="module")
def suite():
    return [load(name) for name in builtin_suite("rcpsp")]


def test_the_generated_suite_never_changes(suite):
    """The shipped manifests hold bounds for exactly these instances."""
    fingerprints = [instance.fingerprint for instance in suite]
    assert len(set(fingerprints)) == 96
    assert hashlib.sha256("".join(fingerprints).encode()).hexdigest()[:16] == "5b27e17b737beddd"


def followers(instance):
    successors, reached = successor_lists(instance.tasks, instance.precedences), {}
    for task in instance.order[::-1].tolist():
        reached[task] = set(successors[task]).union(*(reached[after] for after in successors[task]))
    return reached


def earliest_starts(instance):
    starts = np.zeros(instance.tasks, dtype=int)
    for before, after in instance.precedences:  # sorted, and numbered topologically
        starts[after] = max(starts[after], starts[before] + instance.durations[before])
    return starts


def assert_follows(instance, design):
    before, after = instance.precedences.T
    assert (instance.tasks, instance.resources) == (design.tasks + 2, 4)
    assert set(instance.durations[1:-1]) | set(instance.usage[:, 2]) <= set(range(1, 11))
    assert 0 <= 10 * len(before) - design.complexity * instance.tasks < 10
    assert set(np.bincount(before)) | set(np.bincount(after)[1:]) <= {1, 2, 3}
    assert (before == 0).sum() == (after == instance.tasks - 1).sum() == 3
    reached = followers(instance)
    assert not any(late in reached[other] for early, late in instance.precedences for other in after[before == early])
    assert len(instance.usage) == pytest.approx(4 * design.tasks * design.factor / 100, abs=1)
    assert len(set(instance.usage[:, 0])) == design.tasks
    starts = earliest_starts(instance)
    for resource, capacity in enumerate(instance.capacities):
        task, _, demand = instance.usage[instance.usage[:, 1] == resource].T
        running = (starts[task] <= starts[:, None]) & (starts[:, None] < starts[task] + instance.durations[task])
        spare = (running @ demand).max() - demand.max()
        assert capacity == pytest.approx(demand.max() + design.strength / 100 * spare, abs=0.501)


def test_each_generated_instance_follows_the_design_in_its_name(suite):
    for instance in suite:
        assert_follows(instance, Design.from_name(instance.name))


def statistics(instances):
    """The means of what the design leaves to chance: order strength, critical path, capacity and duration."""
    return np.mean(
        [
            (
                sum(map(len, followers(one).values())),
                earliest_starts(one)[-1],
                one.capacities.mean(),
                one.total_duration,
            )
            for one in instances
        ],
        axis=0,
    )


@pytest.mark.parametrize(
    ("cell", "design"),
    [
        (45, Design(30, 21, 100, 20)),
        (5, Design(60, 15, 50, 20)),
        (25, Design(90, 18, 75, 20)),
        (1, Design(120, 15, 25, 10)),
    ],
)
def test_generated_instances_resemble_psplibs_of_the_same_cell(shared, cell, design):
    folder = shared / f"benchmarks/rcpsp/data/j{design.tasks}"
    real = [load(folder / f"j{design.tasks}{cell}_{number}.sm") for number in range(1, 11)]
    for instance in real:
        assert_follows(instance, design)
    generated = [generate(design._replace(replicate=number)) for number in range(1, 11)]
    assert statistics(generated) == pytest.approx(statistics(real), rel=0.15)
