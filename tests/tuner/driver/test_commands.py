"""The command, as a user meets it."""

import csv
import json
import shlex
import subprocess
import sys

import pytest

from benchmarks.simulation import write_instances
from solver import Params
from tests.tuner.harness import Bench
from tuner.run import main
from tuner.settings.schema import COMMANDS, KEYS
from tuner.targets.fds.optalcp import translate


def test_an_interrupt_of_an_earlier_call_does_not_hide_an_error(monkeypatch, capsys):
    monkeypatch.setattr("instances.interrupts.heard", [2])
    assert main(["stage=nonsense"]) == 2
    assert "nonsense" in capsys.readouterr().err


@pytest.mark.parametrize("keys", ["stage=report", "stage=export export.top=2", "stage=evaluation evaluation.seeds=2"])
def test_a_mistyped_folder_begins_no_study(keys, tmp_path, capsys):
    assert main([*keys.split(), f"out={tmp_path / 'reslts'}"]) == 2
    assert "reslts" in capsys.readouterr().err
    assert not (tmp_path / "reslts").exists()


def rows(path):
    with path.open() as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def tuned(tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp("tuned"))
    write_instances(bench.instances, 3, "rcpsp")
    assert bench.command(bench.arguments()) == 0
    return bench


def test_tuning_writes_every_output(tuned):
    best = json.loads((tuned.out / "jssp/best.json").read_text())
    assert Params.load(tuned.out / "jssp/best.json").to_dict() == best["params"]
    assert (best["improved"], best["evaluation"]["held_out"], best["evaluation"]["verdict"]) == (True, True, "faster")
    assert "stage=tuning" in best["provenance"]["starts"][0]["command"]
    assert rows(tuned.out / "jssp/importance.csv")[0]["parameter"] == "length_step_ratio"
    runs = {(run["configuration"], run["instance"], run["seed"]) for run in rows(tuned.out / "jssp/evaluation.csv")}
    assert len({run[:2] for run in runs}) >= 2 * 5
    assert not json.loads((tuned.out / "rcpsp/best.json").read_text())["evaluation"]["held_out"]
    assert (tuned.out / "report.html").exists()


def test_export_needs_only_the_folder_and_ends_with_the_last_screen(tuned, capsys):
    jobs = len(tuned.jobs)
    assert tuned.command(["stage=export", f"out={tuned.out}", "export.top=2"]) == 0
    assert len(tuned.jobs) == jobs
    folder = tuned.out / "jssp/export"
    assert sorted(path.name for path in folder.iterdir()) == ["flags.txt", "rank1.json", "rank2.json"]
    best = json.loads((folder / "rank1.json").read_text())
    words = shlex.split(best["flags"])
    flags = {flag[2:].replace("-", "_"): value for flag, value in zip(words[::2], words[1::2], strict=True)}
    assert Params.preset(flags.pop("preset"), "jssp").replace(**flags).active("jssp") == Params(
        **best["params"]
    ).active("jssp")
    assert f"--fdsLengthStepRatio {best['changes']['length_step_ratio']}" in best["optalcp"]["flags"]
    optalcp, text = best["optalcp"], (folder / "flags.txt").read_text()
    assert (optalcp["flags"], optalcp["no_counterpart"]) == translate(Params(**best["params"]), "jssp")
    assert "A gain measured on our solver is not a gain measured on OptalCP." in optalcp["note"]
    assert all(part in text for part in (optalcp["flags"], optalcp["note"], *optalcp["no_counterpart"]))
    screen = capsys.readouterr().out
    changes = [f"{name} = " for name in best["changes"]]
    for words in (
        "95% interval",
        *changes,
        "Why:        The gain came from changing ",
        "report.html",
        "-m tuner.reporting.dashboard",
    ):
        assert words in screen


def test_evaluation_compares_files_and_presets_on_the_stored_studys_cases(tuned, tmp_path, capsys):
    (tmp_path / "mine.json").write_text('{"params": {"length_step_ratio": 1.0}}')
    compare = f"compare=Original,{tmp_path / 'mine.json'}"
    assert tuned.command(["stage=evaluation", f"out={tuned.out}", "problem=jssp", compare]) == 0
    labels = {run["configuration"] for run in rows(tuned.out / "jssp/evaluation.csv")}
    assert labels >= {"enhanced", "original", str(tmp_path / "mine.json"), "winner"}
    assert next(line for line in capsys.readouterr().out.splitlines() if "mine.json:" in line).endswith("slower")


def test_report_is_rebuilt_from_the_database_alone(tuned, tmp_path):
    assert main(["stage=report", f"storage=sqlite:///{tuned.out / 'study.db'}", f"out={tmp_path}"]) == 0
    assert "length_step_ratio" in (tmp_path / "report.html").read_text()


def test_comparing_tunes_nothing_and_tuning_later_evaluates_again(tmp_path):
    bench = Bench(tmp_path)
    findings = bench.run("stage=evaluation", "compare=original")
    assert (list(findings["stages"]), findings["evaluation"]["winner"]) == (["evaluation"], None)
    assert bench.run()["evaluation"]["winner"] == "winner"


def test_a_further_comparison_pools_the_runs_and_leaves_the_verdict(tmp_path):
    bench = Bench(tmp_path)
    first, second = bench.run()["evaluation"], bench.run("stage=evaluation", "compare=tuned")["evaluation"]
    assert all(run in second["runs"] for run in first["runs"]) and second["looks"] == 2
    assert second["headline"]["verdict"] == first["headline"]["verdict"] == "faster"
    jobs = len(bench.jobs)
    assert (bench.run("stage=evaluation", "compare=tuned")["evaluation"], len(bench.jobs)) == (second, jobs)


def test_a_dry_run_prints_the_cost_and_writes_nothing(tmp_path, capsys):
    assert main(["stage=tuning", "study=standard", "workers=2", "dry_run=yes", f"out={tmp_path / 'out'}"]) == 0
    assert "The study takes about 60 min on 2 workers" in capsys.readouterr().out
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ("tuning.trails=5", "did you mean tuning.trials?"),
        ("epsilon=0.2", "parameter is fixed.NAME or space.NAME"),
        ("stage=tune", "stage must be one of"),
        ("tuning", "did you mean stage=tuning?"),
        ("study=quik", "did you mean quick?"),
        ("study=missing.yaml", "missing.yaml: no such file"),
        ("workers=0", "workers must be greater than or equal to 1"),
        ("budget=30", "such as 90s, 30m"),
        ("racing.cap=2", "unknown key"),
        ("problem=flexibel", "problem must be one of"),
        ("fixed.epsilon=7", "fixed.epsilon must be a number from 0 to 1"),
        ("space.epsilon=[0.4,0.1]", "lower end first"),
        ("space.epsilom=[0,1]", "did you mean epsilon?"),
        ("instances=bultin", "did you mean builtin?"),
        ("instances=paper", "stage=fetch"),
        ("baseline=orignal", "did you mean original?"),
        ("compare=missing.json", "missing.json: no such file"),
        ("storage=study.db", "SQLAlchemy URL"),
        ("stage=report", "there is no study"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(argument, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FDS_TUNER_DATA", str(tmp_path))
    assert main(["stage=tuning", "problem=jssp", argument]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert message in line
    assert not list(tmp_path.iterdir())


def test_help_lists_every_stage_and_key_and_loads_no_library():
    code = "import sys, tuner.run; tuner.run.main(['--help']); sys.exit('numpy' in sys.modules)"
    text = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert all(f"  {name} " in text for name in (*COMMANDS, *KEYS))


@pytest.mark.slow
def test_the_papers_suite_is_tuned_on_after_a_fetch(shared, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("FDS_TUNER_DATA", str(tmp_path))
    assert main(["stage=fetch", f"source={shared / 'benchmarks'}"]) == 0
    assert main(["stage=tuning", "study=paper", "dry_run=true"]) == 0
    printed = capsys.readouterr().out
    assert "jssp: 161 instances" in printed
    assert "rcpsp: 200 instances" in printed
