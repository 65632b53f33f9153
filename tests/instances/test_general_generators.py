import numpy as np
import pytest

from instances import InputError, load
from instances.catalogue import is_available
from instances.generators.families import FAMILIES
from instances.model import GENERAL_PROBLEMS
from instances.suites import builtin_suite
from tests.solver.general.samples import oracle

PINNED = {
    "flex10x10_a20_v50_1": "589a0c5aec06",
    "centres15x5_k2_1": "9969bb0765fe",
    "setups10x5_a10_f4_s30_1": "cf846cb26941",
    "assembly12x8_a12_1": "7602da4031d0",
    "nowait10x5_a10_w0_1": "a3375af8624b",
    "due10x10_a10_t130_1": "3bdfa942a04e",
    "plant100x5_k3_f6_t300_p50_1": "de575e8a5f1c",
    "open7x7_e1_1": "35a528bf37d7",
    "modes30_m3_s25_n50_1": "32301bcf3913",
    "lags30_s25_x30_1": "5fc20cb05ccc",
}


def test_each_family_is_pinned():
    assert {family.example: load(family.example).fingerprint[:12] for family in FAMILIES.values()} == PINNED
    assert load("FLEX10x10_a20_v50_2").fingerprint[:12] != PINNED["flex10x10_a20_v50_1"]


def test_an_operation_has_distinct_machines_whose_times_differ_as_named():
    same, unrelated = load("flex20x10_a30_v0_1"), load("flex20x10_a30_v100_1")
    assert (same.tasks, same.modes, same.resources) == (200, 600, 10)
    assert (np.diff(same.usage[:, 1].reshape(200, 3)) > 0).all()
    assert not np.diff(same.durations.reshape(200, 3)).any()
    assert abs(np.corrcoef(unrelated.durations.reshape(200, 3).T)[0, 1]) < 0.2
    assert 220 < load("flex20x10_a12_v0_1").modes < 260


def test_the_machines_of_a_work_centre_are_identical():
    shop = load("centres4x3_k2_1")
    assert (shop.usage[::2, 1] % 2 == 0).all() and (shop.usage[1::2, 1] == shop.usage[::2, 1] + 1).all()
    assert (shop.durations[::2] == shop.durations[1::2]).all()


def test_setups_go_by_task_or_by_family():
    by_task, by_family = load("setups6x3_a10_f0_s20_1"), load("setups30x3_a10_f4_s20_1")
    assert (by_task.families, len(by_task.setups), len(by_family.setups)) == (None, 3 * 6 * 5, 3 * 4 * 3)
    assert by_task.setups[:, 3].max() == 20


def test_each_part_of_an_assembly_goes_into_one_earlier_job():
    shop = load("assembly9x4_a10_1")
    giver, taker = shop.jobs[shop.precedences].T
    assert giver[giver != taker].tolist() == list(range(1, 9)) and (taker <= giver).all()


def test_a_job_waits_no_longer_than_named():
    assert load("nowait1x3_a10_w5_1").links.tolist() == [[1, 0, 0, 1, -5], [2, 1, 0, 1, -5]]


def test_due_dates_and_weights_are_singer_and_pinedos():
    shop = load("due10x4_a10_t150_1")
    assert shop.due_dates.tolist() == (shop.durations.reshape(10, 4).sum(axis=1) * 3 // 2).tolist()
    assert (shop.objective, shop.weights.tolist()) == ("total_tardiness", [4, 4, 2, 2, 2, 2, 2, 2, 1, 1])


def test_a_plant_works_shifts_on_weekdays():
    plant = load("plant40x2_k3_f4_t300_p50_1")
    weekends = plant.breaks[plant.breaks[:, 2] == 7 * 1440]
    assert (weekends[:, 1] - 4 * 1440).tolist() == [960, 960, 480] * 2
    assert 25 < plant.pauses.sum() < 55 and load("plant40x2_k3_f4_t300_p0_1").pauses is None
    assert (plant.due_dates > plant.flow_starts).all() and len(plant.setups) == 6 * 4 * 3


def test_an_even_open_shop_has_equal_rows_and_columns():
    times = load("open4x6_e1_1").durations.reshape(4, 6)
    assert (set(times.sum(axis=1)), set(times.sum(axis=0))) == ({300}, {200})
    assert 0 < times.min() < 25


@pytest.mark.parametrize("name", ["modes10_m3_s0_n0", "lags12_s0_x100", "lags12_s50_x100"])
def test_the_tightest_projects_have_a_schedule(name):
    assert all(oracle(load(f"{name}_{replicate}")) for replicate in (1, 2, 3))


@pytest.mark.parametrize("problem", GENERAL_PROBLEMS)
def test_each_class_has_a_suite_that_needs_no_download(problem):
    assert {load(name).problem for name in builtin_suite(problem)} == {problem}
    assert all(map(is_available, builtin_suite(problem)))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("flex10x10_1", "did you mean a name like flex10x10_a20_v50_1"),
        ("flex0x10_a20_v50_1", "no such file or catalogue name"),
        ("flex10x3_a40_v0_1", "flex10x3_a40_v0_1: .* from 10 to 30, not 40"),
        ("flex10x3_a10_v101_1", "at most 100"),
        ("flex999999x999999_a10_v0_1", "above the limit"),
        ("centres3x3_k0_1", "k counts"),
        ("setups2000x2_a10_f0_s9_1", "the number of set-up times"),
        ("plant9x3_k2_f0_t300_p0_1", "at least 1"),
        ("plant9x3_k2_f2_t300_p101_1", "at most 100"),
        ("plant9x3_k2_f99999_t300_p0_1", "the number of set-up times"),
        ("modes30_m0_s25_n50_1", "from 1 to 10"),
        ("lags999999_s25_x30_1", "above the limit"),
    ],
)
def test_a_name_out_of_range_is_refused(name, message):
    with pytest.raises(InputError, match=message):
        load(name)
