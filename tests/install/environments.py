"""New Python environments, made with no network: dependencies are linked from the one that runs the tests.

Only what pyproject.toml declares is linked, so a dependency that it forgets is missing here as it would be for a user.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement

_KEPT_VARIABLES = ("LANG", "TMPDIR", "LD_LIBRARY_PATH")


def link_distributions(requirements, folder):
    """Link these, and all that they require, into a folder."""
    folder.mkdir(parents=True, exist_ok=True)
    pending, seen = [Requirement(text) for text in requirements], set()
    while pending:
        requirement = pending.pop()
        if (key := (requirement.name.lower(), frozenset(requirement.extras))) in seen:
            continue
        seen.add(key)
        distribution = metadata.distribution(requirement.name)
        for top in {line.partition("/")[0].partition(",")[0] for line in distribution.read_text("RECORD").split("\n")}:
            if top not in ("", "..", "__pycache__") and not (folder / top).is_symlink():
                (folder / top).symlink_to(distribution.locate_file(top))
        extras = [{"extra": extra} for extra in ("", *requirement.extras)]
        needs = map(Requirement, distribution.requires or ())
        pending += [need for need in needs if not need.marker or any(map(need.marker.evaluate, extras))]


class Environment:
    """A virtual environment, and a user with a home folder who runs commands in it."""

    def __init__(self, folder, home, dependencies):
        self.folder, self.home = folder, home
        self.variables = {name: os.environ[name] for name in _KEPT_VARIABLES if name in os.environ}
        self.variables |= {"PATH": f"{folder / 'bin'}{os.pathsep}{os.environ['PATH']}", "HOME": home}
        venv.create(folder, symlinks=True, clear=True)
        self.packages = Path(sysconfig.get_path("purelib", "venv", {"base": str(folder)}))
        link_distributions(dependencies, self.packages)

    def install(self, target, build_tools):
        pip = [sys.executable, "-m", "pip", "--python", self.folder / "bin" / "python", "--disable-pip-version-check"]
        options = ["--quiet", "--no-index", "--no-build-isolation", "--no-cache-dir"]
        variables = self.variables | {"PYTHONPATH": build_tools}
        subprocess.run([*pip, "install", *options, target], env=variables, check=True)

    def own_files(self):
        """All but the linked dependencies."""
        return [Path(root, name) for root, _, names in os.walk(self.packages) for name in names]

    def set_writable(self, writable):
        for root, _, names in os.walk(self.folder):
            for path in (Path(root, name) for name in ("", *names)):
                if not path.is_symlink():
                    mode = path.stat().st_mode
                    path.chmod(mode | 0o200 if writable else mode & ~0o222)

    def run(self, command, cwd, status=0, **variables):
        done = subprocess.run(
            [*bound_by_permissions(), *command.split()],
            cwd=cwd,
            env=self.variables | variables,
            capture_output=True,
            text=True,
            timeout=600,
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done


def bound_by_permissions():
    """Root writes to a read-only folder all the same, unless it gives that power up."""
    if os.geteuid() == 0 and shutil.which("setpriv"):
        return ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    return []
