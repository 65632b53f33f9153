"""Published files, which are not ours to ship: these tests skip where they are absent."""

import csv
from itertools import groupby

import psplib
import pytest

from instances import Instance, best_known, load, load_all
from instances.errors import UnsupportedProblemError
from instances.published import entries, identify
from instances.reindex import derived_columns
from tests.instances.test_saved_files import RESAVES

KINDS = {
    "refuse:multi-mode": "multi-mode",
    "refuse:rcpsp-max": "RCPSP/max",
    "refuse:flexible-jobshop": "flexible job shop",
    "refuse:open-shop": "open shop",
    "refuse:consumption-production": "consumption and production",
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
        if rows[0]["problem"] not in KINDS and path.stat().st_size < 4000:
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
