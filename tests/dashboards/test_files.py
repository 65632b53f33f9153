import csv
from pathlib import Path

import pandas as pd
import pytest

from dashboards import write_csv


def written(frame, tmp_path):
    with write_csv(frame, tmp_path / "new" / "table.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1+1", "@SUM(A1)", "  =1"])
def test_text_that_a_spreadsheet_would_run_is_marked_as_text(name, tmp_path):
    assert written(pd.DataFrame({name: [name]}), tmp_path) == [["'" + name], ["'" + name]]


def test_other_cells_are_left_alone(tmp_path):
    frame = pd.DataFrame({"name": ["<b>x</b>", 'é, "q"'], "number": [-1.5, None], "mixed": [-2, True]})
    assert written(frame, tmp_path)[1:] == [["<b>x</b>", "-1.5", "-2"], ['é, "q"', "", "True"]]


def test_a_carriage_return_does_not_start_a_row(tmp_path):
    assert written(pd.DataFrame({"name": ["a\r=1+1"]}), tmp_path) == [["name"], ["a\n'=1+1"]]


def test_lists_and_paths_are_text_too(tmp_path):
    assert written(pd.DataFrame({"a": [["x;=1"], Path("=2")]}), tmp_path)[1:] == [["['x;'=1']"], ["'=2"]]
