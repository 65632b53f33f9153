"""Instances that are given as objects, and saved for the study."""

from dataclasses import replace

import pytest

from instances import InputError, Instance, load
from instances.labels import Labels
from solver import solve
from tuner.targets.manifest import read_manifest
from tuner.targets.saved_instances import save_instances

FLEXIBLE = Instance.flexible([[[(0, 3), (1, 50)], [(1, 2)]], [[(0, 40), (1, 1)]]], name="shop")


@pytest.mark.slow
def test_saved_instances_read_back_the_same_whatever_their_names(tmp_path):
    given = [
        Instance.jobshop([[(1, 3), (2, 0), (1, 2)], [(2, 4)]], name="../=odd name", machines=5),
        Instance.jobshop([[(0, 1)], [(0, 2)]]),
        Instance.jobshop([[(0, 5)], [(1, 2)]]),
        Instance.rcpsp(durations=[3, 2], demands=[[2, 0], [1, 1]], capacities=[3, 1], successors=[[], [0]]),
        load("gen30_c15_f50_s20_1"),
    ]
    manifest = save_instances([*given, "ta01"], tmp_path / "saved", print)
    *found, classic = (entry.instance for entry in read_manifest(manifest))
    assert [(own.durations.tolist(), solve(own).makespan) for own in found] == [
        (own.durations.tolist(), solve(own).makespan) for own in given
    ]
    assert (classic, len({own.name for own in found})) == (load("ta01"), 5)
    assert {file.parent for file in tmp_path.rglob("*.*")} == {manifest.parent}


@pytest.mark.slow
@pytest.mark.parametrize("decimals", [0, 3])
def test_objects_keep_their_windows_and_units_when_they_are_saved(tmp_path, decimals):
    windows = {"releases": [0, 1001], "deadlines": [None, 9000]}
    given = [
        Instance.jobshop([[(0, 1251), (1, 2000)], [(1, 3)]], **windows),
        Instance.rcpsp(
            durations=[1251, 2], demands=[[1, 0], [2, 1]], capacities=[2, 1], successors=[[1], []], **windows
        ),
    ]
    given = [replace(own, labels=Labels(decimals=decimals)) for own in given]
    saved = [entry.instance for entry in read_manifest(save_instances(given, tmp_path, print))]
    assert [(own.fingerprint, own.labels.decimals) for own in saved] == [(own.fingerprint, decimals) for own in given]


def test_objects_are_saved_whole(tmp_path):
    names = ("setups4x3_a15_f2_s50_1", "nowait4x3_a15_w2_1", "open3x4_e0_1", "modes10_m3_s25_n50_1", "lags12_s50_x50_1")
    given = [*map(load, names), replace(FLEXIBLE, releases=[0, 4, 1], deadlines=[90, 99, 80])]
    saved = [entry.instance for entry in read_manifest(save_instances(given, tmp_path, print))]
    assert saved == given
    assert [own.jobs is None for own in saved] == [own.jobs is None for own in given]


def test_models_of_pyjobshop_are_instances(tmp_path):
    pytest.importorskip("pyjobshop")
    from instances.pyjobshop.writing import problem_data

    given = load("due4x3_a15_t110_1")
    [entry] = read_manifest(save_instances([problem_data(given)], tmp_path, print))
    assert (entry.instance.objective, entry.instance.durations.tolist()) == (given.objective, given.durations.tolist())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format_version": 1', '"format_version": 2', "found 2; for a later one, upgrade"),
        ('"mode_tasks"', '"modetasks"', "unknown field 'modetasks'"),
        ('"usage"', '"links"', "expected the field `usage`"),
        ("[3, 50", "[3.5, 50", "whole numbers"),
        ('"flexible"', '"flowshop"', "as `problem`"),
    ],
)
def test_a_damaged_saved_instance_is_refused(tmp_path, old, new, message):
    [file] = save_instances([FLEXIBLE], tmp_path, print).parent.glob("*.json")
    file.write_text(file.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        load(file)
