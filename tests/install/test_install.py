"""The product as a user gets it: installed in a new environment, and run in an empty directory.

Both installs take the same path and home folder in turn, so the second finds the kernels that the first compiled.
"""

import json
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest

from tests.install.environments import Environment, link_distributions
from tuner.settings.schema import COMMANDS

ROOT = Path(__file__).parents[2]
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
PACKAGES = ("dashboards", "instances", "solver", "studies", "tuner")
HEAVY = {"numba", "llvmlite", "scipy", "pandas", "optuna", "ray", "plotly", "sqlalchemy"}

pytestmark = pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a git checkout")


def git(*arguments, cwd):
    identity = ["-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"]
    return subprocess.run(["git", *identity, *arguments], cwd=cwd, check=True, capture_output=True, text=True).stdout


@pytest.fixture(scope="module")
def place(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    (folder / "home").mkdir()
    link_distributions(PYPROJECT["build-system"]["requires"], folder / "build-tools")
    return folder


@pytest.fixture(scope="module")
def repository(place):
    """The working tree as a commit, so that changes are tested before they are committed."""
    copy = place / "repository"
    for name in git("ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT).split("\0"):
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    for arguments in (["init"], ["add", "."], ["commit", "--message", "Snapshot"]):
        git(*arguments, cwd=copy)
    return copy


@pytest.fixture(scope="module")
def wheel(place, repository):
    """Built by way of the source archive, from a tree in which a study has run."""
    (repository / "studies/runs/quick").mkdir(parents=True)
    (repository / "studies/runs/quick/study.db").touch()
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", place / "dist", repository]
    subprocess.run(build, check=True)
    return next((place / "dist").glob("*.whl"))


def installed(place, target):
    environment = Environment(place / "environment", place / "home", PYPROJECT["project"]["dependencies"])
    environment.install(target, place / "build-tools")
    return environment


@pytest.fixture(scope="class")
def environment(place, wheel):
    """Installed from the wheel, and read-only."""
    environment = installed(place, wheel)
    environment.set_writable(False)
    before = environment.own_files()
    yield environment
    environment.set_writable(True)
    assert environment.own_files() == before


def assert_solves(environment, command, folder):
    done = environment.run(f"{command} ta01", folder)
    assert re.search(r"status +optimal.*\nmakespan +1231\n", done.stdout)
    return done


def test_the_wheel_holds_every_file_of_the_packages_and_nothing_else(wheel, repository):
    with zipfile.ZipFile(wheel) as archive:
        shipped = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert shipped == set(git("ls-files", *PACKAGES, cwd=repository).splitlines())


def test_every_dependency_is_pinned():
    pinned = re.findall(r"^([\w.-]+)==[\w.]+$", (ROOT / "constraints.txt").read_text().lower(), re.MULTILINE)
    needed = PYPROJECT["project"]["dependencies"] + PYPROJECT["project"]["optional-dependencies"]["dev"]
    assert {re.match(r"[\w.-]+", text.lower())[0] for text in needed} <= set(pinned)


class TestReadOnlyInstallFromTheWheel:
    @pytest.mark.parametrize("command", ["fds-solve", "fds-tune", "python -m solver", "python -m tuner.run"])
    def test_help_and_version_load_nothing_slow(self, environment, tmp_path, command):
        version, usage = (
            environment.run(f"{command} {flag}", tmp_path, PYTHONPROFILEIMPORTTIME="1")
            for flag in ("--version", "--help")
        )
        assert PYPROJECT["project"]["version"] in version.stdout
        assert all(word in usage.stdout for word in (COMMANDS if "tune" in command else ["--bound"]))
        imported = set(re.findall(r"\| +(\w+)$", version.stderr + usage.stderr, re.MULTILINE))
        assert "instances" in imported and not imported & HEAVY

    @pytest.mark.parametrize("command", ["fds-solve absent.txt", "fds-tune stage=tunning"])
    def test_a_console_script_exits_with_2_on_bad_input(self, environment, tmp_path, command):
        assert len(environment.run(command, tmp_path, status=2).stderr.splitlines()) == 1

    @pytest.mark.slow
    def test_the_solver_compiles_once_into_the_users_cache(self, environment, tmp_path):
        assert_solves(environment, "python -m solver", tmp_path)
        assert "Compiling" not in assert_solves(environment, "fds-solve", tmp_path).stderr
        assert any(environment.home.rglob("*.nbc"))
        assert not any(tmp_path.iterdir())

    @pytest.mark.slow
    def test_the_tuner_runs(self, environment, tmp_path):
        """On job shops only, whose kernels the last test compiled."""
        environment.run("fds-tune stage=tuning study=smoke problem=jssp", tmp_path)
        out = tmp_path / "studies/runs/smoke"
        assert (out / "study.db").is_file()
        assert "Plotly" in (out / "report.html").read_text(encoding="utf-8")
        assert json.loads((out / "jssp/best.json").read_text())["problem"] == "jssp"
        environment.run("fds-solve ta01 --bound 1000 --config studies/runs/smoke/jssp/best.json", tmp_path)

    @pytest.mark.slow
    def test_a_table_is_read_and_its_schedule_written(self, environment, tmp_path):
        (tmp_path / "shop.csv").write_bytes("Job,Machine,Hours\nA,Säge,1.5\n".encode("utf-16"))
        for _ in range(2):
            assert "1.5 h" in environment.run("fds-solve shop.csv --schedule a.xlsx --gantt a.html", tmp_path).stdout


@pytest.mark.slow
def test_an_install_from_a_git_url_solves(place, repository, tmp_path):
    environment, cache = installed(place, f"git+{repository.as_uri()}"), place / "home/.cache/numba"
    environment.variables["NUMBA_CACHE_DIR"] = cache  # or this writable install would compile into itself
    assert_solves(environment, "python -m solver", tmp_path)
