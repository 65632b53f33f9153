import math

import numpy as np
import pytest

from solver import Params
from tests.solver.propagation.cases import narrowed, unrestricted
from tests.solver.search.runs import PLAIN, proof_case, start, steps


def pivots_by_task(run):
    known = run.ratings()
    return [known.pivots[known.tasks == task].tolist() for task in range(run.model.tasks)]


@pytest.mark.parametrize("ratio", [0.001, 0.31, 0.7, 1000])
@pytest.mark.parametrize("uniform", [True, False])
@pytest.mark.parametrize("most", [2, 10_000])
def test_pivots_are_a_step_apart_from_the_earliest_start(ratio, uniform, most):
    instance, bound = proof_case("jssp")
    params = Params(length_step_ratio=ratio, uniform_choice_step=uniform, max_initial_choices_per_variable=most)
    expected = []
    for (est, lst), duration in zip(narrowed(unrestricted(instance, bound), 4), instance.durations, strict=True):
        step = max(ratio * (instance.durations.mean() if uniform else duration), 1)
        pivots = [est + math.floor(i * step + 0.5) for i in range(1, int((lst - est) / step) + 1)]
        expected.append([pivot for pivot in pivots if pivot < lst][:most])
    assert pivots_by_task(start(instance, bound, params)) == expected


@pytest.mark.parametrize(("ratio", "count"), [(2, 2), (4, 4), (8, 5), (16, 5)])
def test_when_the_choices_run_out_each_window_is_split_more_finely(ratio, count):
    instance, bound = proof_case("jssp")
    run = start(instance, bound, PLAIN.replace(length_step_ratio=1000, additional_step_ratio=ratio))
    list(steps(run, until=lambda: len(run.ratings().pivots)))
    assert run.branches == 0
    for (est, lst), pivots in zip(narrowed(unrestricted(instance, bound), 4), pivots_by_task(run), strict=True):
        assert len(pivots) <= 5 and all(est <= pivot < lst for pivot in pivots)
        if lst - est >= ratio:
            assert np.diff([est, *pivots]).tolist() == pytest.approx([(lst - est) / ratio] * count, abs=2)
