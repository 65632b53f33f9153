"""Studies on planners' tables."""

import shlex
from contextlib import nullcontext
from dataclasses import replace

import pytest

from instances import Instance, load
from instances.labels import Labels
from solver.cli.command import run_command
from tests.solver.samples import square_shop
from tuner import open_study
from tuner.execution.pool import InlinePool
from tuner.run import main
from tuner.targets.manifest import read_manifest
from tuner.targets.saving import save_instances

pytestmark = pytest.mark.slow


def test_a_study_reads_a_table_as_told_and_its_command_does_too(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("tuner.driver.backend.open_pool", lambda function, **_: nullcontext(InlinePool(function)))
    rows = ["Instance,Job,Machine,Wie lang,Arrival,Setup,Cost"]
    for week in range(3):
        shop = square_shop(week, 10, 10, 99)
        rows += [
            f"w{week},J{j},M{m},{d / 10},{j},1,2"
            for j, m, d in zip(shop.jobs, shop.usage[:, 1], shop.durations, strict=True)
        ]
    (tmp_path / "weeks.csv").write_text("\n".join(rows))
    keys = ["stage=calibrate", "study=smoke", f"instances={tmp_path / 'weeks.csv'}", f"out={tmp_path}"]
    assert main([*keys, "column.duration=Wie lang"]) == 2
    assert main([*keys, "column.duration=Wie lang", "ignore=[setup]"]) == 0
    study = open_study(tmp_path)
    notes = " ".join(study.tables["notes"]["note"])
    assert all(
        note in notes for note in ("w0, w1, w2: ignored, as asked: the column 'Setup'", "'Cost'", "multiplied by 10")
    )
    capsys.readouterr()
    assert run_command(shlex.split(study.tables["summary"].at[0, "command"])[3:]) == 0
    bound = study.tables["cases"].query("tier == 'hard'")["bound"].iloc[-1]
    assert f"there is no schedule of makespan {bound / 10:g} or less" in capsys.readouterr().out
    reading = load(tmp_path / "weeks.csv", 1, columns={"duration": "Wie lang"}, ignore="Setup").reading
    assert bound in [
        proof.bound
        for entry in read_manifest(tmp_path / "jssp" / "cases.csv", reading)
        for proof in entry.proofs.values()
    ]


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
