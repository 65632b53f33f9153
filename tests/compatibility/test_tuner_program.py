"""Commands written against the first release's tuner. A change that needs an edit here breaks users."""

import json
import pkgutil
import re
import subprocess
import sys
import tomllib
from http.client import HTTPConnection
from pathlib import Path

import pytest

import tuner
from tests.compatibility.release import RECORD, python
from tuner.run import main

pytestmark = pytest.mark.slow

STAGES = ("calibrate", "preprocessing", "exploration", "selection", "tuning", "evaluation", "export")
SIZES = {
    "tiers": {"easy": "1e6", "medium": "2e6", "hard": "3e6"},
    "cases": {"dev": 6, "eval": 5},
    "tuning": {"trials": 5},
    "evaluation": {"seeds": 1, "presets": "[all]"},
    "export": {"top": 2},
}
OWN = "instances=plant/all.csv"
ACCEPTED = [
    *(f"stage={stage} {OWN}" for stage in STAGES),
    *(f"stage=tuning study={study} {OWN} workers=500" for study in ("smoke", "quick", "standard", "paper")),
    *(f"stage=tuning {OWN} baseline={name}" for name in [*RECORD["presets"]["jssp"], "finished"]),
    *(f"stage=tuning instances={name}" for name in ("builtin", "plant", "plant/week1*.txt", "plant/week1.txt")),
    "stage=tuning instances=finished/jssp/cases.csv baseline=finished/jssp/best.json",
    f"stage=tuning {OWN} problem=rcpsp budget=30m seed=7 on_change=restart storage=sqlite:///other.db out=results",
    f"stage=tuning {OWN} on_change=refuse ray_address=127.0.0.1:6379 workers=8",
    f"stage=tuning {OWN} space.epsilon=[0,0.3] space.strategy=[greedy,b_greedy] fixed.length_step_ratio=0.5",
    f"stage=tuning {OWN} " + " ".join(f"{part}.{key}={SIZES[part][key]}" for part in SIZES for key in SIZES[part]),
    "stage=evaluation out=finished compare=original,finished/jssp/best.json problem=jssp evaluation.seeds=7",
    f"stage=experiment name=presets {OWN} problem=jssp compare=finished/jssp/best.json experiment.presets=basic,tuned "
    "experiment.limit=60s experiment.cp_optimizer=none",
    "stage=experiment name=strategies study=smoke tiers.hard=3e7 cases.eval=4 experiment.seeds=2 experiment.cap=5",
    f"stage=experiment name=ratings {OWN} baseline=basic seed=1 workers=2 storage=sqlite:///other.db out=results",
    "stage=experiment name=depth experiment.case=ta01:1200 experiment.limit=1h",
    f"stage=experiment name=lower_bounds {OWN} experiment.limit=120s experiment.stop_at_paper=true",
    "stage=experiment name=lower_bounds instances=classics.csv experiment.draw=none",
]


@pytest.mark.parametrize("line", ACCEPTED, ids=lambda line: line[:80])
def test_stages_and_keys_are_accepted(line, copy):
    Path("classics.csv").write_text("instance\nta25\nta26\nta42\n")
    assert main([*line.split(" "), "dry_run=true"]) == 0


def test_study_files_and_manifests_are_accepted(copy, capsys):
    Path("plant/own.csv").write_text(
        "instance,position,split,bound,feasible,tier,work,branches\n"
        "week1.txt,1,dev,700,,,,\nweek2.txt,,eval,,,,,\nta02,,,1211,1244,10000000,7317752,1357\n"
    )
    Path("study.yaml").write_text(
        "base: standard\ninstances: plant/own.csv\nproblem: jssp\ntuning: {trials: 400}\n"
        "space:\n  length_step_ratio: [0.4, 1.0]\nfixed:\n  strategy: b_greedy\n"
    )
    assert main(["stage=tuning", "study=study.yaml", "dry_run=true"]) == 0
    assert "3 instances" in capsys.readouterr().out


def test_fetch_takes_a_mirror(copy, capsys):
    assert main(["stage=fetch", "source=no-such-mirror"]) == 2
    assert "no-such-mirror" in capsys.readouterr().err


def test_the_console_script_keeps_its_exit_statuses(copy, monkeypatch):
    project = tomllib.loads(Path(tuner.__file__).parents[1].joinpath("pyproject.toml").read_text())["project"]
    for argument, status in {"--help": 0, "-h": 0, "--version": 0, "stage=nonsense": 2}.items():
        monkeypatch.setattr(sys, "argv", ["fds-tune", argument])
        assert pkgutil.resolve_name(project["scripts"]["fds-tune"])() == status


def test_the_manifests_command_keeps_its_flags():
    done = python("-m", "tuner.recalibrate", "--suite", "builtin", "--top", "3e8", "--help")
    assert done.returncode == 0, done.stderr
    assert all(word in done.stdout for word in ("--suite", "paper", "--top"))


def test_the_dashboard_serves_an_old_study(copy):
    arguments = [sys.executable, "-m", "tuner.reporting.dashboard", "finished", "--port", "0"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as server:
        try:
            port = next(found[1] for line in server.stdout if (found := re.search(r"//127\.0\.0\.1:(\d+)", line)))
            connection = HTTPConnection("127.0.0.1", int(port))
            connection.request("GET", "/api/studies")
            studies = json.load(connection.getresponse())["study_summaries"]
            connection.close()
        finally:
            server.kill()
    assert {"jssp-tuning", "rcpsp-tuning"} <= {study["study_name"] for study in studies}
