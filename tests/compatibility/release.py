"""What earlier releases wrote, and ways to read it that share no code with the product."""

import json
import re
import sqlite3
import subprocess
import sys
import tarfile
import tomllib
from collections import Counter
from contextlib import closing
from pathlib import Path

HERE = Path(__file__).parent
RECORD = json.loads((HERE / "first_release.json").read_text())
SECOND = json.loads((HERE / "second_release.json").read_text())
PROBLEMS = ("jssp", "rcpsp")
WITHDRAWN = re.compile(
    r"(racing|presets|preprocessing|exploration|selection|final|ablation)\.|tuning\.(survey|parallel|runs)|evaluation\.cap"
)

# Runs the console script's function once for each command, since a process that loads numba takes about a second.
MANY_COMMANDS = """
import contextlib, io, json, pkgutil, sys
main, answers = pkgutil.resolve_name(sys.argv[1]), {}
for name, arguments in json.loads(sys.argv[2]).items():
    sys.argv[1:] = arguments
    with contextlib.redirect_stdout(io.StringIO()) as out:
        try:
            status = main()
        except SystemExit as stop:
            status = stop.code
    answers[name] = [status or 0, out.getvalue()]
print(json.dumps(answers))
"""


def unpack(release, folder):
    with tarfile.open(HERE / f"{release}.tar.xz") as archive:
        for member in archive:
            if member.isfile():
                (folder / member.name).parent.mkdir(parents=True, exist_ok=True)
                (folder / member.name).write_bytes(archive.extractfile(member).read())
    return folder


def command(name, *more):
    """The arguments that made the folder `name`, without the keys that the changelog withdraws."""
    words = (RECORD["commands"] | SECOND["commands"])[name].split()
    return [*(word for word in words if not WITHDRAWN.match(word)), f"out={name}", *more]


def python(*arguments, cwd=None):
    return subprocess.run([sys.executable, *arguments], cwd=cwd, capture_output=True, text=True, check=False)


def solver_commands(commands, folder):
    """The exit status and the output of each command, by its name, and all that they wrote to stderr."""
    project = tomllib.loads((HERE.parents[1] / "pyproject.toml").read_text())["project"]
    done = python("-c", MANY_COMMANDS, project["scripts"]["fds-solve"], json.dumps(commands), cwd=folder)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), done.stderr


def read_json(path):
    return json.loads(Path(path).read_text())


def query(database, sql, *values):
    with closing(sqlite3.connect(database)) as connection, connection:
        return connection.execute(sql, values).fetchall()


def contents(database):
    """Every row of every table."""
    names = [name for (name,) in query(database, "SELECT name FROM sqlite_master WHERE type = 'table'")]
    return {name: Counter(query(database, f"SELECT * FROM {name}")) for name in names}


def runs(database):
    columns = "solver, configuration, instance, bound, seed, series, cap, status, work, branches, seconds, makespan"
    return Counter(query(database, f"SELECT {columns}, message FROM fds_runs"))


def lost(old, new, where="$"):
    """The paths of the JSON values of `old` that `new` lacks or has changed. It may have further keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        gone = [f"{where}.{key}" for key in old if key not in new]
        return gone + [path for key in old if key in new for path in lost(old[key], new[key], f"{where}.{key}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [path for at, pair in enumerate(zip(old, new, strict=True)) for path in lost(*pair, f"{where}[{at}]")]
    if isinstance(old, float) and isinstance(new, float):
        return [] if abs(old - new) <= 1e-9 * abs(old) else [where]
    return [] if old == new else [where]
