"""The tutorial's commands work, one after another, and print what it shows."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import requests

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
STEPS = re.findall(r"```sh\npython (.*)\n```(?:\n\n```text\n([^`]*)```)?", PAGE)


def dashboard_studies(command, options):
    with subprocess.Popen([*command, "--port", "0"], **options) as server, requests.Session() as direct:
        try:
            direct.trust_env = False
            address = next(found[0] for line in server.stdout if (found := re.search(r"http://127\S+", line)))
            return direct.get(f"{address}api/studies", timeout=60).text
        finally:
            server.kill()


def test_the_rows_shown_are_those_of_the_example():
    assert (ROOT / "examples/workshop.csv").read_text().startswith(re.search(r"```csv\n([^`]*)```", PAGE)[1])


@pytest.mark.parametrize(("keys", "is_example"), [("", True), ("seed=2", True), ("instances=my/folder", False)])
def test_make_tune_runs_the_same_study_unless_it_is_told_what_to_tune(keys, is_example):
    asked = ["make", "--dry-run", "--old-file=.venv/.ready", "--no-print-directory", "tune", f"ARGS={keys}"]
    words = subprocess.run(asked, cwd=ROOT, capture_output=True, text=True, check=True).stdout.split()
    assert words[1:] == [*STEPS[2][0].split()[: -1 if is_example else 3], *keys.split()]


@pytest.mark.slow
def test_every_command_works(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(ROOT)}, "text": True}
    options |= {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    assert len(STEPS) == PAGE.count("```sh") == 5
    for text, shown in STEPS:
        command = [sys.executable, *shlex.split(text.replace("budget=2m", "budget=20s"))]
        if "dashboard" in text:
            assert "flexible-tuning" in dashboard_studies(command, options)
            continue
        done = subprocess.run(command, timeout=600, **options)
        assert done.returncode == 0, done.stdout
        assert set(shown.splitlines()) <= set(done.stdout.splitlines())
    assert all((tmp_path / name).stat().st_size for name in ("plan.xlsx", "plan.html", "results/report.html"))
