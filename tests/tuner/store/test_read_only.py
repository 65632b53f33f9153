"""A finished study in a folder that cannot be written to, used by a process that permissions bind."""

import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from tests.install.environments import bound_by_permissions
from tests.tuner.harness import Bench

pytestmark = pytest.mark.slow

USER = """
import os, sys, threading
from pathlib import Path
import requests
from tuner import open_study
from tuner.reporting import server as dashboard
from tuner.run import main
from tuner.store.snapshot import read_snapshot

folder, out, log, *tuning = sys.argv[1:]
url = f"sqlite:///{folder}/study.db"
assert not os.access(folder, os.W_OK)
assert read_snapshot(folder).invocations[-1]["started"].startswith("1999") == (log != "none")
assert len(open_study(folder).tables["trials"]) > 10
for stage in ("report", "export"):
    assert main([f"stage={stage}", f"storage={url}", f"out={out}"]) == 0

with dashboard.open_server(url, 0) as server, requests.Session() as direct:
    threading.Thread(target=server.serve_forever, daemon=True).start()
    direct.trust_env = False
    address = f"http://127.0.0.1:{server.server_port}/api/studies/1"
    assert direct.get(address).json()["trials"]
    assert direct.put(f"{address}/note", json={}).json() == {"reason": "The study is read-only."}
    server.shutdown()

assert main(tuning) == 1
assert main(["stage=report", f"out={folder}"]) == 1
"""


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp("finished"))
    bench.run()
    return bench


def test_a_finished_study_is_left_so_that_any_program_can_read_it_without_writing(finished):
    with closing(sqlite3.connect(finished.out / "study.db")) as database:
        assert database.execute("PRAGMA journal_mode").fetchone() == ("delete",)


@pytest.mark.skipif(os.geteuid() == 0 and not bound_by_permissions(), reason="root needs setpriv to be bound")
@pytest.mark.parametrize(
    ("log", "suffixes"), [("none", []), ("merged", []), ("unindexed", ["-wal"]), ("indexed", ["-wal", "-shm"])]
)
def test_it_opens_reports_exports_and_shows_and_refuses_writing(finished, tmp_path, log, suffixes):
    live, folder, out = tmp_path / "live.db", tmp_path / "100% {old} #1", tmp_path / "elsewhere"
    folder = folder if log == "none" else tmp_path / "archive"
    folder.mkdir()
    shutil.copy(finished.out / "study.db", live)
    with closing(sqlite3.connect(live, isolation_level=None)) as database:
        if log != "none":  # as the first release left it, with a last write in the log
            database.execute("PRAGMA journal_mode=WAL")
            database.execute("DELETE FROM fds_documents WHERE scope LIKE 'trials:%'")
            edit = "body = json_set(body, '$.started', '1999-01-01T00:00:00+00:00')"
            database.execute(f"UPDATE fds_documents SET {edit} WHERE scope = 'invocations'")
        if log == "merged":
            database.execute("PRAGMA wal_checkpoint")
        for suffix in ("", *suffixes):
            shutil.copy(f"{live}{suffix}", folder / f"study.db{suffix}")
    for path in (*folder.iterdir(), folder):
        path.chmod(0o555)
    command = [sys.executable, "-c", USER, folder, out, log, *finished.arguments(f"out={folder}")]
    done = subprocess.run(
        [*bound_by_permissions(), *command], cwd=Path(__file__).parents[3], capture_output=True, text=True
    )
    folder.chmod(0o755)
    assert done.returncode == 0, done.stderr
    assert (out / "report.html").exists() and (out / "jssp" / "best.json").exists()
    tuning, report = done.stderr.splitlines()
    assert (
        tuning == f"error: cannot write to {folder}/study.db: it or its folder is read-only. Work on a writable copy."
    )
    assert report.startswith(f"error: cannot write {folder}")
