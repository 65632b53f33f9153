"""The first release's studies open whole, report and export, whichever search this release has."""

import csv
from collections import Counter
from pathlib import Path

import optuna
import pandas as pd
import pytest

from instances import InputError
from solver import Params
from solver.cli.arguments import parse_arguments
from solver.cli.settings import choose_params
from tests.compatibility.release import PROBLEMS, contents, lost, python, read_json
from tuner import Study, open_study
from tuner.run import main

STUDIES = ("finished", "unfinished", "budgeted")
STAGES = ("preprocessing", "exploration", "selection", "tuning", "final", "ablation", "evaluation")
FIGURES = (
    *("cases_solved", "case_by_case", "importance", "ablation", "responses"),
    *("interactions", "progress", "tier_agreement", "candidates_kept", "time_saved"),
)
# The documented columns, in order. Those with a ? hold wording or a verdict, which a release may correct.
COLUMNS = {
    "summary": "verdict? baseline winner held_out speedup low high p_t_test p_wilcoxon unit dev_cost command?",
    "settings": "parameter baseline value changed tuned_over? meaning?",
    "finalists": "rank cost low high changes flags?",
    "evaluation": "configuration instance bound seed status seconds branches work",
    "configurations": "configuration runs proved seconds branches work",
    "comparisons": "configuration against speedup low high p_t_test p_wilcoxon verdict?",
    "importance": "parameter importance low high swing clear key",
    "ablation": "step parameter before after cost speedup low high state",
    "responses": "parameter value cost low high state is_baseline context log_scale",
    "interactions": "first second ratio low high pairs",
    "evidence": "parameter key score reason?",
    "trials": "stage number origin state cost runs cpu_seconds spent_seconds changes",
    "stages": "stage status tier candidates kept runs cpu_seconds cache_saved_seconds racing_saved_seconds",
    "tiers": "easier harder easier_cost harder_cost",
    "agreement": "easier harder configurations spearman",
    "cases": "instance split tier bound",
    "notes": "note?",
    "provenance": "item? value?",
}


def columns(table):
    return ["problem", *COLUMNS[table].replace("?", "").split()]


def counted(rows, names):
    def plain(value):
        return None if pd.isna(value) else f"{value:.9g}" if isinstance(value, int | float) else value

    return Counter(tuple(plain(row.get(name)) for name in names) for row in rows)


def csv_rows(file):
    with file.open(encoding="utf-8", newline="") as lines:
        return list(csv.DictReader(lines))


@pytest.fixture(scope="module")
def studies(original):
    return {name: open_study(original / name) for name in STUDIES}


@pytest.mark.parametrize("table", COLUMNS)
def test_every_column_and_row_is_still_there(table, studies, original):
    pinned = ["problem", *(name for name in COLUMNS[table].split() if not name.endswith("?"))]
    for name, study in studies.items():
        then, now = read_json(original / name / "tables.json")[table], study.tables[table]
        assert then or name != "finished"
        assert list(now.columns[: len(columns(table))]) == columns(table), name
        if table in ("notes", "provenance"):
            assert len(now) >= len(then), name
        else:
            assert counted(now.to_dict("records"), pinned) == counted(then, pinned), name


def test_the_verdicts_that_were_plainly_right_stand(studies):
    assert studies["finished"].tables["summary"].set_index("problem").loc["jssp", "verdict"] == "gain"
    assert list(studies["unfinished"].tables["summary"]["verdict"]) == ["unfinished"]


def test_a_study_opens_by_folder_file_or_url_and_is_left_unchanged(copy):
    database = copy / "finished/study.db"
    before = contents(database)
    for place in ("finished", database, f"sqlite:///{database}"):
        study = open_study(path_or_url=place)
        assert isinstance(study, Study)
        assert study.problems == list(PROBLEMS)
    assert study.best(problem="jssp") == Params.load("finished/jssp/best.json")
    assert study.best(problem="rcpsp") == Params.preset("original", "rcpsp")  # its winner was not confirmed
    assert study.write_report(out="elsewhere") == Path("elsewhere/report.html")
    assert Path("elsewhere/tables/summary.csv").exists()
    assert contents(database) == before


def test_what_is_missing_is_an_input_error(studies, tmp_path):
    study = studies["unfinished"]
    for ask in (
        lambda: open_study(tmp_path),
        lambda: study.best("jssp"),
        lambda: study.best("rcpsp"),
        lambda: study.figure("ablation", "jssp"),
        lambda: study.figure("nonsense", "jssp"),
    ):
        with pytest.raises(InputError):
            ask()


@pytest.mark.parametrize("name", FIGURES)
def test_every_figure_draws(name, studies):
    for problem in PROBLEMS:
        assert studies["finished"].figure(name=name, problem=problem).data


@pytest.mark.parametrize("name", STUDIES)
def test_the_report_is_rebuilt(name, copy):
    before = contents(copy / name / "study.db")
    if name == "unfinished":  # once as a command
        done = python("-m", "tuner.run", "stage=report", f"out={name}")
        assert done.returncode == 0, done.stderr
    else:
        assert main(["stage=report", f"out={name}"]) == 0
    assert "<html" in (copy / name / "report.html").read_text(encoding="utf-8")
    for table, rows in read_json(copy / name / "tables.json").items():
        written = pd.read_csv(copy / name / "tables" / f"{table}.csv")
        assert set(written.columns) >= set(columns(table))
        assert len(written) >= len(rows)
    assert contents(copy / name / "study.db") == before


@pytest.mark.parametrize("name", ["finished", "budgeted"])
def test_the_export_keeps_every_file_and_field(name, copy, original):
    files = [file.relative_to(copy) for file in (copy / name).glob("*/**/*.*") if file.name != "cases.csv"]
    assert {"best.json", "rank2.json", "flags.txt", "importance.csv", "evaluation.csv"} <= {file.name for file in files}
    for file in files:
        file.unlink()
    assert main(["stage=export", f"out={name}"]) == 0

    for file in files:
        if file.suffix == ".json":
            # The winner, which `best.json` held whatever the verdict, is now only sure to be the first rank.
            then = read_json(original / file)
            now = read_json(file.parent / "export/rank1.json" if file.name == "best.json" else file)
            assert set(read_json(file)) >= set(then)
            flags, _ = choose_params(parse_arguments(["ta01", *now["flags"].split()]), then["problem"])
            assert then.pop("flags") and flags == Params.load(original / file)
            assert set(now["optalcp"]) >= set(then.pop("optalcp"))  # the first release's flags were wrong
            assert not lost(then, now), file
        elif file.suffix == ".csv":
            then = csv_rows(original / file)
            assert counted(csv_rows(file), then[0]) == counted(then, then[0]), file
        else:
            assert read_json(file.with_name("rank1.json"))["flags"] in file.read_text().splitlines()


def test_optuna_reads_each_stage(copy):
    assert main(["stage=export", "out=finished"]) == 0
    storage = optuna.storages.RDBStorage("sqlite:///finished/study.db")
    rows = read_json("finished/tables.json")["trials"]
    for problem in PROBLEMS:
        for stage in STAGES:
            trials = optuna.load_study(study_name=f"{problem}-{stage}", storage=storage).trials
            own = [row for row in rows if (row["problem"], row["stage"]) == (problem, stage)]
            assert len(trials) == len(own) > 0
            names = ["origin", "state", "cost", "runs", "cpu_seconds"]
            assert counted([trial.user_attrs for trial in trials], names) == counted(own, names)
    storage.engine.dispose()
