import os
import shlex
import signal
import socket
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
import requests

from tests.tuner.reporting.stored import store_sample
from tuner.reporting import server as dashboard


def test_the_latest_study_is_served_on_loopback_until_ctrl_c(tmp_path):
    for age, name in enumerate(["new", "old"]):
        store_sample(tmp_path / "studies" / "runs" / name, trials=1)
        os.utime(tmp_path / "studies" / "runs" / name / "study.db", (1000 - age, 1000 - age))
    command = [sys.executable, "-m", "tuner.reporting.dashboard", "--port", "0"]
    environment = os.environ | {"PYTHONPATH": str(Path(dashboard.__file__).parents[2])}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=tmp_path, env=environment) as server:
        try:
            assert server.stdout.readline().endswith("/new/study.db\n")
            address = server.stdout.readline().split()[1]
            assert [socket.laddr.ip for socket in psutil.Process(server.pid).net_connections()] == ["127.0.0.1"]
            with requests.Session() as direct:
                direct.trust_env = False
                assert "jssp-tuning" in direct.get(f"{address}api/studies", timeout=60).text
            server.send_signal(signal.SIGINT)
            assert server.wait(60) == 130
        finally:
            server.kill()


def test_a_running_study_counts_as_written_when_its_log_was(tmp_path):
    for path, text, time in [("a/study.db", "", 1), ("a/study.db-wal", "x", 3), ("b/study.db", "", 2)]:
        (tmp_path / path).parent.mkdir(exist_ok=True)
        (tmp_path / path).write_text(text)
        os.utime(tmp_path / path, (time, time))
    (tmp_path / "b/study.db-wal").touch()
    assert dashboard.latest_study(tmp_path) == tmp_path / "a/study.db"


def test_a_taken_port_is_an_error_only_if_it_was_asked_for(tmp_path, monkeypatch, capsys):
    url = store_sample(tmp_path, {})
    with socket.create_server((dashboard.HOST, 0)) as taken:
        port = taken.getsockname()[1]
        monkeypatch.setattr(dashboard, "DEFAULT_PORT", port)
        with dashboard.open_server(url, None) as server:
            assert server.server_port != port
        assert dashboard.main([url, "--port", str(port)]) == 2
    assert f"cannot listen on port {port}" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [([], "run `make tune` first"), (["absent"], "there is no study in"), (["text.db"], "not a database")],
)
def test_what_is_not_a_study_is_refused_in_one_line(arguments, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("text.db").write_text("some words, long enough to fill a header")
    assert dashboard.main(arguments) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert message in line


def test_the_command_to_paste_is_quoted_and_holds_no_password(tmp_path):
    file = tmp_path / "my study; $x.db"
    assert shlex.split(dashboard.dashboard_command(file))[1:] == ["-m", "tuner.reporting.dashboard", str(file)]
    assert "secret" not in dashboard.dashboard_command("postgresql://me:secret@127.0.0.1/fds")
