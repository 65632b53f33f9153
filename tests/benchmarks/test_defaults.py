import pytest

from benchmarks.defaults.__main__ import Case, contradictions, row
from benchmarks.defaults.families import FAMILIES, HELD_OUT, TUNED_ON, plant
from solver import DEFAULT_PRESET


def run(seconds, status="optimal", makespan=10):
    return {"seconds": seconds, "status": status, "makespan": makespan}


@pytest.mark.parametrize("job", TUNED_ON)
def test_the_members_that_judge_are_not_those_tuned_on(job):
    assert set(HELD_OUT).isdisjoint(TUNED_ON[job])
    members = [getattr(family, job)(number) for family in FAMILIES.values() for number in (1, HELD_OUT[0])]
    assert len({member.fingerprint for member in members}) == len(members)


def test_a_row_gives_each_gain_and_stars_only_a_clear_loss():
    seconds = [(2, 0.5, 0.25), (2, 0.51, 2), (2, 0.49, 0.25), (2, 0.5, 2)]
    runs = [{DEFAULT_PRESET: run(1), "enhanced": run(a), "extended": run(b), "tuned": run(c)} for a, b, c in seconds]
    runs[0]["enhanced"]["status"] = "feasible"
    assert row("shops", runs) == ["shops", 4, pytest.approx(2), "1 / 0", "2.00 to 2.00", "2.00", "0.500*", "0.707"]


def test_a_false_optimum_and_a_schedule_at_a_refuted_bound_are_faults():
    shop, runs = plant(3, 1), {"one": run(1), "other": run(1, "feasible", 9), "third": run(1, "unknown", None)}
    assert contradictions(Case("plant", shop, None), runs) == ["one calls a makespan above 9 optimal on plant3_1"]
    assert len(contradictions(Case("plant", shop, 10), runs)) == 2
    assert contradictions(Case("plant", shop, None), {"one": run(1), "other": run(1, "feasible", 11)}) == []
