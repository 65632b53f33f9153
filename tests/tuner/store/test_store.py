import sqlite3
from contextlib import closing

import pytest

from instances import InputError
from tests.tuner.harness import Bench
from tuner.configuration import Configuration
from tuner.runs import Case, Request
from tuner.store.schema import FORMAT_VERSION
from tuner.store.snapshot import read_snapshot
from tuner.targets.outside.listing import Item


def test_a_newer_format_is_refused_untouched(tmp_path):
    bench = Bench(tmp_path)
    bench.run("stage=calibrate")
    file = bench.out / "study.db"
    with closing(sqlite3.connect(file)) as database, database:
        database.execute("UPDATE fds_format SET version = ?", [FORMAT_VERSION + 1])
    before = file.read_bytes()
    for attempt in (bench.run, lambda: read_snapshot(file)):
        with pytest.raises(InputError, match=f"format version {FORMAT_VERSION + 1}.*upgrade"):
            attempt()
    assert file.read_bytes() == before


def test_a_file_that_is_no_database_is_refused_untouched(tmp_path):
    bench = Bench(tmp_path)
    bench.out.mkdir()
    (bench.out / "study.db").write_text("my notes " * 50)
    with pytest.raises(InputError, match=r"cannot open .*not a database"):
        bench.run()
    assert (bench.out / "study.db").read_text() == "my notes " * 50


def test_any_folder_name_serves(tmp_path):
    bench = Bench(tmp_path)
    bench.out = tmp_path / "it's 100% ü?a=b #1 {x}"
    assert "cases" in bench.run("stage=preprocessing")
    assert (bench.out / "study.db").exists()


def test_runs_under_different_limits_never_share_a_key():
    cases = [Case(Item("", "", ""), None, limit=10**power) for power in range(6, 16)]
    requests = [
        Request(Configuration("", {}, {}), case, 1, 1, mark + "f" * 20) for case in cases for mark in ("", "+", "++")
    ]
    keys = {request.key[-1] for request in requests}
    assert len(keys) == len(requests) and max(map(len, keys)) <= 32
