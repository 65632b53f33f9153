"""Downloads are tested against a server on loopback only, which serves files that the tests make."""

import hashlib
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from instances import InputError, best_known, load
from instances import fetch as fetching
from instances.fetch import fetch
from instances.folder import scan
from instances.published import entries
from tests.instances.samples import standard

FILES = {f"jobshop/{number}.txt": standard([[(0, number), (1, 2)]]).encode() for number in range(20)}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        path = self.path.removeprefix("/mirror/")
        self.server.asked.append(path)
        body = self.server.files.get(path, b"")
        self.send_response(200 if body else 404)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:3] if self.server.drop_once.pop(path, False) else body)

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    request_queue_size = 32


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("FDS_TUNER_DATA", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    return tmp_path / "cache"


@pytest.fixture
def server(monkeypatch):
    """It stands in for the default source, and the table lists its files."""
    table = {
        path: entries()["ft06"]._replace(file=path, sha256=hashlib.sha256(body).hexdigest())
        for path, body in FILES.items()
    }
    with Server(("127.0.0.1", 0), Handler) as running:
        running.files, running.asked, running.drop_once = dict(FILES), [], {}
        running.url = f"http://127.0.0.1:{running.server_port}/mirror"
        monkeypatch.setattr(fetching, "entries", lambda: table)
        monkeypatch.setattr(fetching, "DEFAULT_SOURCE", running.url)
        threading.Thread(target=running.serve_forever, args=(0.01,)).start()
        yield running
        running.shutdown()


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_second_run_fetches_only_what_is_missing_or_damaged(server, cache):
    assert fetch() == (cache, 20, 0)
    (cache / "plain").touch()
    assert (cache / "jobshop/3.txt").stat().st_mode == (cache / "plain").stat().st_mode
    (cache / "plain").unlink()
    (cache / "jobshop/3.txt").write_text("damaged")
    (cache / "jobshop/4.txt").unlink()
    server.asked.clear()
    assert fetch(server.url + "/") == (cache, 2, 18)
    assert (sorted(server.asked), contents(cache)) == (["jobshop/3.txt", "jobshop/4.txt"], FILES)


def test_a_failure_keeps_what_arrived_and_the_next_run_resumes(server, cache):
    del server.files["jobshop/9.txt"]
    with pytest.raises(InputError, match=r"9.txt: the server answered 404.*again to resume"):
        fetch()
    kept = set(contents(cache))
    assert len(kept) >= 9
    server.files, server.asked = FILES, []
    fetch()
    assert (set(server.asked), contents(cache)) == (set(FILES) - kept, FILES)


def test_what_a_kill_leaves_is_no_instance_and_goes_with_the_next_run(server, cache):
    fetch()
    (cache / "jobshop/3.txt").rename(cache / "jobshop/3.txt.fds-draft")
    assert len(scan(cache).instances) == 19
    fetch()
    assert contents(cache) == FILES and [path.name for path in cache.iterdir()] == ["jobshop"]


def test_a_dropped_connection_is_tried_again(server, cache):
    server.drop_once["jobshop/5.txt"] = True
    fetch()
    assert (server.asked.count("jobshop/5.txt"), contents(cache)) == (2, FILES)


def test_a_file_with_the_wrong_checksum_is_not_kept(server, cache):
    server.files["jobshop/0.txt"] = b"<html>Please log in</html>"
    with pytest.raises(InputError, match=r"0.txt has the wrong checksum"):
        fetch()
    assert contents(cache).items() < FILES.items()


def test_with_no_network_the_error_says_what_to_do_and_hides_the_password():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and not listening
        with pytest.raises(InputError, match=r"no connection.*source=FOLDER") as refusal:
            fetch(f"http://me:secret@127.0.0.1:{closed.getsockname()[1]}")
    assert "secret" not in str(refusal.value)


def test_a_source_that_is_no_mirror_is_refused(tmp_path):
    with pytest.raises(InputError, match="a folder with jobshop/ and rcpsp/"):
        fetch(tmp_path)
    (tmp_path / "jobshop").mkdir()
    with pytest.raises(InputError, match=r"abz5.txt: No such file.*must hold every file"):
        fetch(tmp_path)


def test_a_cache_that_cannot_be_written_is_named(server, cache):
    cache.write_text("a file where the folder should be")
    with pytest.raises(InputError, match=r"cannot write to .*FDS_TUNER_DATA"):
        fetch()


def test_catalogue_names_work_after_fetching_from_a_folder(shared, cache):
    assert fetch(shared / "benchmarks").downloaded == 2282
    assert (load("dmu07").name, load("dmu07").tasks) == ("dmu07", 400)
    assert best_known(load("j1201_1")) == (105, 105)
    (cache / entries()["ft06"].file).write_text(standard())
    with pytest.raises(InputError, match=r"no longer holds ft06: run .*stage=fetch"):
        load("ft06")
    assert fetch(shared.as_uri()).downloaded == 1
