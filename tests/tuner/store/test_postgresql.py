"""A whole study in a real PostgreSQL server, which the test starts on loopback."""

import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import optuna
import pytest
from sqlalchemy.exc import DBAPIError

from instances import InputError
from tests.tuner.harness import Bench
from tuner.store.store import open_store
from tuner.store.studies import open_studies, transaction

pytestmark = pytest.mark.slow

PASSWORD = "s3cret-word"


@pytest.fixture(scope="module")
def url():
    pytest.importorskip("psycopg")
    programs = max(Path("/usr/lib/postgresql").glob("*/bin"), default=None)
    if programs is None or not (programs / "initdb").exists():
        pytest.skip("needs PostgreSQL's server programs")
    with tempfile.TemporaryDirectory(dir="/tmp") as folder, socket.socket() as probe:
        user = "nobody" if os.geteuid() == 0 else None  # the server refuses to run as root
        if user:
            shutil.chown(folder, user)

        def run(program, *arguments):
            subprocess.run([programs / program, "-D", "data", *arguments], cwd=folder, user=user, check=True)

        Path(folder, "password").write_text(PASSWORD)
        run("initdb", "--username=tuner", "--pwfile=password", "--auth=scram-sha-256", "--no-sync", "--encoding=UTF8")
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
        probe.close()
        options = f"-c listen_addresses=127.0.0.1 -p {port} -c unix_socket_directories= -c fsync=off"
        run("pg_ctl", "start", "--wait", "--log=log", f"--options={options}")
        try:
            yield f"postgresql+psycopg://tuner:{PASSWORD}@127.0.0.1:{port}/postgres"
        finally:
            run("pg_ctl", "stop", "--mode=immediate")


def test_a_study_runs_resumes_and_reports_as_in_sqlite_and_shows_no_password(tmp_path, url, capsys):
    local, bench = Bench(tmp_path / "local"), Bench(tmp_path / "server")
    local.run()
    bench.run(f"storage={url}")
    assert bench.command(bench.arguments(f"storage={url}")) == 0
    assert bench.outcome() == local.outcome()
    jobs = len(bench.jobs)
    bench.run(f"storage={url}")
    assert len(bench.jobs) == jobs
    written = [path.read_text() for path in bench.out.rglob("*") if path.is_file()]
    assert (bench.out / "report.html").exists()
    assert not any(PASSWORD in text for text in (*written, *capsys.readouterr()))


def test_a_write_that_breaks_off_changes_nothing_and_a_dropped_connection_is_replaced(tmp_path, url):
    with open_store(url, tmp_path) as store, open_studies(url) as storage:
        store.open_trials("mine", "cost")
        with pytest.raises(KeyboardInterrupt), transaction(storage):
            storage.delete_study(storage.get_study_id_from_name("mine"))
            raise KeyboardInterrupt
        study_id = storage.get_study_id_from_name("mine")
        with pytest.raises(DBAPIError), storage.engine.connect() as connection:
            connection.exec_driver_sql("SELECT pg_terminate_backend(pg_backend_pid())")
        with transaction(storage):
            storage.set_study_user_attr(study_id, "owner", "me")
    assert optuna.load_study(study_name="mine", storage=url).user_attrs == {"owner": "me"}


def test_a_second_driver_is_refused_wherever_its_output_goes(tmp_path, url):
    with open_store(url, tmp_path), pytest.raises(InputError, match="another tuner is running"):
        Bench(tmp_path / "elsewhere").run(f"storage={url}")


def test_a_wrong_password_is_one_line(tmp_path, url):
    with pytest.raises(InputError, match=r"^cannot open .*password authentication failed.*$"):
        Bench(tmp_path).run(f"storage={url.replace(PASSWORD, 'wrong')}")
