"""What the first release wrote, and ways to read it that share no code with the product."""

import json
import sqlite3
import subprocess
import sys
from collections import Counter
from contextlib import closing
from pathlib import Path

HERE = Path(__file__).parent
RECORD = json.loads((HERE / "first_release.json").read_text())
PROBLEMS = ("jssp", "rcpsp")


def command(name, *more):
    """The arguments that made the folder `name`."""
    return [*RECORD["commands"][name].split(), f"out={name}", *more]


def python(*arguments, cwd=None):
    return subprocess.run([sys.executable, *arguments], cwd=cwd, capture_output=True, text=True, check=False)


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
