import csv
import re
from pathlib import Path

import pandas as pd
import pytest

from dashboards import CHARTS
from instances import InputError
from solver import Params
from tests.dashboards import sample
from tests.tuner.reporting.stored import store_sample
from tuner import open_study

MANUAL = Path(__file__).parents[3] / "docs" / "report.md"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    store_sample(folder, sample.findings(names=["=1+1", "<b>x</b>"]))
    return folder


def test_a_study_opens_by_folder_file_or_url(folder):
    for name in [folder, str(folder / "study.db"), f"sqlite:///{folder}/study.db"]:
        assert open_study(name).best("jssp") == Params().replace(**sample.CHANGES)


def test_every_table_is_a_csv_file_in_which_names_stay_text(folder, tmp_path):
    study = open_study(folder)
    assert study.write_report(tmp_path) == tmp_path / "report.html"
    for name, table in study.tables.items():
        assert pd.read_csv(tmp_path / "tables" / f"{name}.csv").shape == table.shape, name
    assert set(study.tables["evaluation"]["instance"]) == {"=1+1", "<b>x</b>"}
    cells = {
        cell
        for file in (tmp_path / "tables").iterdir()
        for row in csv.reader(file.read_text(encoding="utf-8").splitlines())
        for cell in row
    }
    assert {"'=1+1", "<b>x</b>"} <= cells
    assert not any(cell.startswith("=") for cell in cells)


def test_reading_leaves_the_database_as_it_was(folder, tmp_path):
    before = (folder / "study.db").read_bytes()
    open_study(folder).write_report(tmp_path)
    assert (folder / "study.db").read_bytes() == before


def test_a_figure_carries_its_title(folder):
    assert "Which parameters matter" in open_study(folder).figure("importance", "jssp").layout.title.text


def test_what_is_missing_is_named(tmp_path):
    with pytest.raises(InputError, match="no study in"):
        open_study(tmp_path)
    assert list(tmp_path.iterdir()) == []
    study = open_study(store_sample(tmp_path, {"setup": sample.findings()["setup"]}))
    for ask, message in [
        (lambda: study.best("jssp"), "no winner for jssp yet"),
        (lambda: study.best("rcpsp"), "holds jssp, not 'rcpsp'"),
        (lambda: study.figure("importance", "jssp"), "needs the end of the tuning stage"),
        (lambda: study.figure("pie", "jssp"), "must be one of cases_solved"),
    ]:
        with pytest.raises(InputError, match=message):
            ask()


def test_the_manual_names_every_table_column_and_figure(tmp_path):
    manual = MANUAL.read_text(encoding="utf-8")
    rows = dict(re.findall(r"^\| `(\w+)` \|(.*)", manual.partition("## Tables")[2], flags=re.MULTILINE))
    for name, table in open_study(store_sample(tmp_path, {})).tables.items():
        assert all(f"`{column}`" in rows[name] for column in table.columns[1:]), name
    assert all(f"`{name}`" in manual for name in CHARTS)
