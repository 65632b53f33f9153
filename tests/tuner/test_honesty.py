"""A few of the benchmark's studies, so that a fault that makes most of them wrong fails here."""

from collections import defaultdict
from statistics import fmean

import pytest

from benchmarks.honesty import KINDS, SIMULATED, outcomes
from benchmarks.simulation import write_instances

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def shares(tmp_path_factory):
    folder, found = write_instances(tmp_path_factory.mktemp("honesty"), 48), defaultdict(list)
    for seed, objective in enumerate(SIMULATED):
        for kind in KINDS:
            for question, answer in outcomes(folder, kind, objective, seed):
                found[question].append(answer)
    return {question: fmean(answers) for question, answers in found.items()}


def test_noise_is_rarely_a_gain_and_true_effects_are_found_and_covered(shares):
    assert shares["noise: a gain is claimed at any of three looks"] <= 1 / 4
    assert shares["noise: some parameter has a clear effect"] <= 1 / 4  # a value that crashes has no effect on the cost
    assert shares["turning: the setting is recommended"] <= 1 / 4
    assert shares["effects: the planted parameters rank first"] >= 1 / 2
    assert min(share for question, share in shares.items() if "cover" in question) >= 1 / 2
