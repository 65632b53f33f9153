"""Published files, which are not ours to ship: these tests skip where they are absent."""

import csv
from dataclasses import replace
from itertools import groupby

import fjsplib
import psplib
import pytest

from instances import Instance, best_known, load, load_all
from instances.errors import UnsupportedProblemError
from instances.published import entries, identify
from instances.reindex import derived_columns
from tests.instances.saved_forms import RESAVES

KINDS = {"refuse:consumption-production": "consumption and production"}
GENERAL = {  # the problem, tasks and resources of the samples that the list of right readings does not describe
    "Jall1_1.mm": ("multimode", 52, 4),
    "UBO10_01.sch": ("timelags", 12, 5),
    "Mk01.fjs": ("flexible", 55, 6),
    "tai_4x4_1.txt": ("openshop", 16, 8),
    "gp10-4.dzn": ("openshop", 100, 20),
}


def read_csv(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.fixture
def expected(shared):
    """Each sample file with the rows that give its right reading."""
    rows = read_csv(shared / "formats" / "expected.csv")
    return [(shared / "formats" / name, list(group)) for name, group in groupby(rows, key=lambda row: row["file"])]


def test_every_sample_comes_out_right(expected):
    for path, rows in expected:
        if shape := GENERAL.get(path.name):
            instance = load(path, format="openshop" if shape[0] == "openshop" else None)
            assert (instance.problem, instance.tasks, instance.resources) == shape
            continue
        if kind := KINDS.get(rows[0]["problem"]):
            with pytest.raises(UnsupportedProblemError, match=f"this is .*{kind}"):
                load_all(path)
            continue
        for instance, row in zip(load_all(path), rows, strict=True):
            for column in ("problem", "tasks", "resources", "total_duration"):
                assert str(getattr(instance, column)) == row[column], (path.name, row["instance"])
            if row["instance"] in entries():  # the very same content as in the benchmark set's own layout
                assert identify(instance).name == row["instance"]
                assert not row["optimum"] or best_known(instance) == (int(row["optimum"]),) * 2


def test_every_small_sample_survives_every_way_of_saving(expected, read):
    for path, rows in expected:
        if rows[0]["problem"] not in (*KINDS, "refuse:open-shop") and path.stat().st_size < 4000:
            clean = load(path).fingerprint
            for name, resave in RESAVES.items():
                assert read(resave(path.read_text())).fingerprint == clean, (path.name, name)


def test_a_nameless_block_can_be_chosen_by_its_catalogue_name(shared):
    path = shared / "formats" / "tai15_15.txt"
    assert load(path, "ta03") == load(path, 3)


@pytest.mark.parametrize(
    ("name", "layout"), [("j301_1.sm", "psplib"), ("pat1.rcp", "patterson"), ("RG300_1.rcp", "patterson")]
)
def test_the_psplib_package_reads_the_same(shared, name, layout):
    theirs = psplib.parse(shared / "formats" / name, layout)
    rebuilt = Instance.rcpsp(
        durations=[task.modes[0].duration for task in theirs.activities],
        demands=[task.modes[0].demands for task in theirs.activities],
        capacities=[resource.capacity for resource in theirs.resources],
        successors=[task.successors for task in theirs.activities],
    )
    assert load(shared / "formats" / name).fingerprint == rebuilt.fingerprint


def as_the_packages_read(path):
    if path.suffix == ".fjs":
        theirs = fjsplib.read(path)
        return Instance.flexible(theirs.jobs, machines=theirs.num_machines)
    theirs = psplib.parse(path, "psplib" if path.suffix == ".mm" else "rcpsp_max")
    tasks = theirs.activities
    arcs = [zip(own.successors, own.delays or (), strict=False) for own in tasks]
    return Instance.general(
        modes=[[(mode.duration, dict(enumerate(mode.demands))) for mode in task.modes] for task in tasks],
        capacities=[resource.capacity for resource in theirs.resources],
        consumables=[number for number, resource in enumerate(theirs.resources) if not resource.renewable],
        successors=[task.successors for task in tasks] if path.suffix == ".mm" else None,
        links=[(task, after, "SS", lag) for task, own in enumerate(arcs) for after, lag in own],
    )


@pytest.mark.parametrize("folder", ["flexible", "multimode", "timelags"])
def test_the_fields_packages_read_the_same_general_instances(shared, folder):
    for path in sorted((shared / "general" / folder).iterdir())[::7]:
        ours, theirs = load(path), as_the_packages_read(path)
        if folder == "timelags":
            added = set(map(tuple, ours.links.tolist())) ^ set(map(tuple, theirs.links.tolist()))
            assert added <= {(task, ours.tasks - 1, 0, 0, time) for task, time in enumerate(ours.durations.tolist())}
            ours = replace(ours, links=theirs.links, deadlines=None)
        assert ours.fingerprint == theirs.fingerprint, path.name


def test_the_shipped_table_agrees_with_its_sources(shared):
    rows = read_csv(shared / "benchmarks" / "bounds.csv")
    assert [(e.name, e.file, e.frozen_lower, e.frozen_upper) for e in entries().values()] == [
        (row["name"], row["file"], int(row["lower"]), int(row["upper"])) for row in rows
    ]
    still_open = read_csv(shared / "benchmarks" / "open.csv")
    assert {e.name: (e.lower, e.upper) for e in entries().values() if e.is_open} == {
        row["name"]: (int(row["lower"]), int(row["upper"])) for row in still_open
    }
    for entry in list(entries().values())[::13]:
        assert derived_columns(shared / "benchmarks" / entry.file).items() <= entry._asdict().items()
