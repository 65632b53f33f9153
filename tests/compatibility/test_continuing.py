"""The first release had another search, so its studies are refused until `on_change=restart`: see docs/storage.md."""

import re
from pathlib import Path

import pandas as pd
import pytest

from tests.compatibility.release import command, contents, query, read_json, runs
from tuner.run import main

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", ["finished", "unfinished", "budgeted"])
def test_a_study_is_refused_until_it_is_restarted_and_then_keeps_its_runs(name, copy, capsys):
    database, keys = Path(name, "study.db"), command(name, "stage=calibrate", "problem=jssp")
    before, stored = contents(database), runs(database)
    assert main(keys) == 2
    assert re.search(r"solver's version.*on_change=restart", capsys.readouterr().err)
    assert contents(database) == before and query(database, "SELECT version FROM fds_format") == [(1,)]
    assert main([*keys, "on_change=restart"]) == 0
    assert query(database, "SELECT version FROM fds_format") == [(3,)]
    assert runs(database) >= stored


def test_an_experiment_runs_again_and_writes_the_same_files(copy, original):
    database, folder = "experiment/experiments.db", Path("experiment/jssp/presets")
    stored = runs(database)
    for file in folder.iterdir():
        file.unlink()
    assert main(command("experiment")) == 0
    assert runs(database) >= stored
    assert (folder / "report.html").exists()
    assert set(read_json(folder / "about.json")) >= set(read_json(original / folder / "about.json"))
    for name in ("summary.csv", "tests.csv", "runs.csv"):
        assert set(pd.read_csv(folder / name)) >= set(pd.read_csv(original / folder / name))
