"""Before a command does its work: the Python that it accepts, and Ctrl-C."""

import os
import re
import signal
import subprocess
import sys
import tomllib
from functools import partial
from importlib import metadata
from pathlib import Path

import pytest
from packaging.specifiers import SpecifierSet

import instances
import solver

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]

HOOK = """
import _signal, os, sys

class Hook:
    def find_spec(self, name, path, target=None):
        if name == os.environ["AT"]:
            sys.meta_path.remove(self)
            try:
                _signal.raise_signal(_signal.SIGINT)
            except KeyboardInterrupt as error:
                exec(compile(os.environ["THEN"], "", "exec"))  # text would mark the interrupt as unhandled

sys.meta_path.insert(0, Hook())
"""


def script(name):
    return ["-c", "import sys; from {} import {}; sys.exit(main())".format(*PROJECT["scripts"][name].split(":"))]


COMMANDS = {
    "solver": ["-m", "solver", "ta01", "--info"],
    "fds-solve": [*script("fds-solve"), "ta01", "--info"],
    "tuner": ["-m", "tuner.run", "stage=report"],
    "fds-tune": [*script("fds-tune"), "stage=report"],
    "dashboard": ["-m", "tuner.reporting.dashboard", "absent"],
}


def run(arguments, folder, disposition=signal.SIG_DFL, **variables):
    (folder / "sitecustomize.py").write_text(HOOK)
    return subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": f"{folder}{os.pathsep}{ROOT}", "AT": ""} | variables,
        preexec_fn=partial(signal.signal, signal.SIGINT, disposition),
        capture_output=True,
        text=True,
    )


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize(
    ("module", "reaction"),
    [
        ("instances", "raise error"),
        ("signal", "raise error"),
        ("typing", "raise error"),
        ("numpy", "raise ImportError('the library is broken') from None"),
        ("numpy", "pass"),
    ],
)
def test_ctrl_c_during_an_import_is_quiet_whatever_the_library_makes_of_it(tmp_path, command, module, reaction):
    done = run(COMMANDS[command], tmp_path, AT=module, THEN=reaction)
    assert (done.returncode, done.stdout) == (130, "")
    assert len(done.stderr.splitlines()) <= 1


@pytest.mark.parametrize(
    "program",
    [
        "try: ctrl_c()\nfinally: raise RuntimeError",
        "class Doomed:\n def __del__(self): ctrl_c()\nDoomed()\nprint('on')",
    ],
)
def test_ctrl_c_that_becomes_another_error_or_cannot_be_raised_is_quiet(tmp_path, program):
    start = "import signal, instances.interrupts as i; i.exit_on_interrupt('stop')\n"
    done = run(["-c", f"{start}def ctrl_c(): signal.raise_signal(signal.SIGINT)\n{program}"], tmp_path)
    assert (done.returncode, done.stdout, done.stderr) == (130, "", "stop\n")


def test_a_background_job_stays_deaf_to_ctrl_c(tmp_path):
    assert run(COMMANDS["solver"], tmp_path, signal.SIG_IGN, AT="numpy").returncode == 0


@pytest.mark.parametrize("package", [instances, solver])
def test_every_export_is_listed_and_loads_on_demand(package):
    assert set(package.__all__) <= set(dir(package))
    assert all(getattr(package, name) is not None for name in package.__all__)
    assert not hasattr(package, "Path")


@pytest.mark.parametrize("minor", range(10, 17))
def test_a_python_is_accepted_only_if_the_compiled_dependencies_support_it(minor):
    classifier = f"Programming Language :: Python :: 3.{minor}"
    supported = all(classifier in metadata.metadata(name).get_all("Classifier") for name in ("ray", "numba", "scipy"))
    check = re.search(r"-c '(import sys.*)'", (ROOT / "Makefile").read_text())[1]
    made = subprocess.run([sys.executable, "-c", f"import sys; sys.version_info = (3, {minor}, 0); {check}"])
    assert (f"3.{minor}.0" in SpecifierSet(PROJECT["requires-python"])) == (made.returncode == 0) == supported
