from collections import Counter
from pathlib import Path

import pytest

import instances
from benchmarks.public_data import PublicData
from benchmarks.published.checks import decisions, optimisations, short_runs
from solver import Params


@pytest.fixture
def rows(tmp_path):
    (tmp_path / "bounds.csv").write_bytes((Path(instances.__file__).parent / "data" / "published.csv").read_bytes())
    return list(PublicData(tmp_path).published.values())


@pytest.mark.parametrize(
    ("part", "counts"),
    [
        (short_runs, {"jssp": 3 * 242, "rcpsp": 3 * 2040}),
        (optimisations, {"jssp": 3 + 10 + 2 + 39 + 10, "rcpsp": 480}),
        (decisions, {"jssp": 2 * 35, "rcpsp": 2 * 48}),
    ],
)
def test_each_part_covers_the_instances_that_it_names(rows, part, counts):
    assert Counter(run.row.problem for run in part(rows, "enhanced", 1, 1)) == counts


def test_half_of_the_instances_get_random_settings_and_the_next_seed_takes_the_other_half(rows):
    def random_ones(seed):
        runs = short_runs(rows[:20], "enhanced", seed, 1)
        return {run.row.name for run in runs if run.params != Params.preset("enhanced", run.row.problem)}

    assert (len(random_ones(1)), len(random_ones(1) | random_ones(2))) == (10, 20)
