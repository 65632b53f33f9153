import math
import random

import pytest
from scipy import stats

from tests.dashboards import sample
from tuner.method.comparison import compare
from tuner.store.migration import migrated


def runs(label, seconds, instances, status="infeasible", look=1):
    shared = {"configuration": label, "bound": 1, "look": look, "status": status, "branches": 10, "work": 10}
    slots = ({"instance": str(index % instances), "seed": (look, index)} for index in range(len(seconds)))
    return [shared | slot | {"seconds": value} for slot, value in zip(slots, seconds, strict=True)]


def test_the_figures_are_scipys_on_the_means_of_instances():
    draw = random.Random(1)
    ours, theirs = ([draw.lognormvariate(mean, 0.2) for _ in range(24)] for mean in (0, 0.2))
    gains = [sum(math.log(theirs[i] / ours[i]) for i in range(first, 24, 8)) / 3 for first in range(8)]
    result, test = compare(runs("a", ours, 8), runs("b", theirs, 8)), stats.ttest_1samp(gains, 0)
    assert (result["pairs"], result["unit"], result["verdict"]) == (8, "instance", "faster")
    assert [result["low"], result["high"]] == pytest.approx([math.exp(end) for end in test.confidence_interval()])
    assert [result["p_t_test"], result["p_wilcoxon"]] == pytest.approx([test.pvalue, stats.wilcoxon(gains).pvalue])


def test_unfinished_runs_prove_no_gain_but_may_prove_a_loss():
    fast, slow = [1, 1.1, 0.9, 1, 1], [2] * 5
    assert compare(runs("a", fast, 5, "capped"), runs("b", slow, 5))["verdict"] == "unproven"
    assert compare(runs("a", fast, 5), runs("b", slow, 5, "capped"))["verdict"] == "faster"


@pytest.mark.parametrize(("seconds", "verdict"), [([0.0], "too_few"), ([1.0] * 6, "no_difference")])
def test_equal_or_single_runs_show_no_difference(seconds, verdict):
    result = compare(runs("a", seconds, 6), runs("b", seconds, 6))
    assert (result["speedup"], result["verdict"]) == (1, verdict)


def test_few_instances_speak_only_for_themselves():
    fast, slow = runs("a", [1, 1.1, 0.9] * 4, 4), runs("b", [2] * 12, 4)
    assert compare(fast, slow)["verdict"] == "too_few"
    assert compare(fast, slow, these_only=True)["verdict"] == "faster"


def test_a_crash_that_the_first_release_stored_as_no_time_is_corrected_on_reading():
    stored = sample.findings()
    stored["evaluation"]["runs"][0] |= {"status": "crashed", "seconds": 0.0}
    headline = migrated({"jssp": stored})["jssp"]["evaluation"]["headline"]
    assert (headline["speedup"], headline["verdict"]) == (pytest.approx(1.25, rel=0.06), "unproven")


def test_a_later_look_needs_more_evidence_and_takes_back_no_verdict():
    def verdict(*looks):
        ours = [run for look, seconds in looks for run in runs("a", seconds, 6, look=look)]
        return compare(ours, [run for look, _ in looks for run in runs("b", [1] * 6, 6, look=look)])["verdict"]

    barely, unclear = [0.9, 0.8, 1.0, 0.85, 0.9, 0.97], [1.2, 1, 0.8, 1.2, 1, 0.9]
    assert (verdict((1, barely)), verdict((2, barely))) == ("faster", "no_difference")
    assert verdict((1, barely), (2, unclear)) == "faster"
    assert verdict((1, barely), (2, [2] * 6)) == "slower"
