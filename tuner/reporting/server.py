"""Serves a study in optuna-dashboard, on this machine only."""

import argparse
import json
import re
import shlex
import sys
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from socketserver import ThreadingMixIn
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer, make_server
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from optuna_dashboard import wsgi

from instances.errors import InputError
from tuner.exit_status import exit_status
from tuner.findings import STAGES, Importance
from tuner.settings.loading import RUNS_FOLDER
from tuner.store.location import DATABASE_NAME, is_read_only, reading_url, sqlite_file, storage_url, without_password
from tuner.store.snapshot import read_snapshot
from tuner.store.studies import as_template, open_studies

HOST = "127.0.0.1"
DEFAULT_PORT = 8080

_REMOVES_STUDY = re.compile(r"(DELETE /api/studies/\d+|POST /api/studies/\d+/rename)/*")
_ASKS_IMPORTANCE = re.compile(r"/api/studies/(\d+)/param_importances")


def dashboard_command(path_or_url: str | Path) -> str:
    """The line to paste into a shell. It names Python by its path, since `make` activates no environment."""
    url = storage_url(path_or_url)
    return shlex.join(
        [sys.executable, "-m", "tuner.reporting.dashboard", str(sqlite_file(url) or without_password(url))]
    )


def latest_study(folder: Path) -> Path:
    """The database that was written last. A running study's writes are still in its write-ahead log."""
    databases = list(folder.glob(f"*/{DATABASE_NAME}"))
    if not databases:
        raise InputError(f"there is no study under {folder}: run `make tune` first, or name a study's folder")
    return max(databases, key=_last_write)


def _last_write(database: Path) -> float:
    log = database.with_name(f"{database.name}-wal")
    written = [database, log] if log.exists() and log.stat().st_size else [database]  # a reader leaves an empty log
    return max(file.stat().st_mtime for file in written)


class _Server(ThreadingMixIn, WSGIServer):
    daemon_threads = True


class _QuietHandler(WSGIRequestHandler):
    def log_message(self, format: str, *args: object) -> None:
        pass


def _keeping_studies(application: WSGIApplication, read_only: bool) -> WSGIApplication:
    """Each study's card has buttons that delete and rename it, and the tuner could not go on after either."""

    def guarded(request: WSGIEnvironment, respond: StartResponse) -> Iterable[bytes]:
        if read_only and request["REQUEST_METHOD"] not in ("GET", "HEAD"):
            reason = "The study is read-only."
        elif _REMOVES_STUDY.fullmatch(f"{request['REQUEST_METHOD']} {request['PATH_INFO']}"):
            reason = "The tuner and its report need every stage, under its own name."
        else:
            return application(request, respond)
        respond("403 Forbidden", [("Content-Type", "application/json")])
        return [json.dumps({"reason": reason}).encode()]

    return guarded


def _with_our_importance(application: WSGIApplication, url: str) -> WSGIApplication:
    """Optuna's own rests on the few trials of one stage. Until the study has ours, the chart stays empty."""

    def answering(request: WSGIEnvironment, respond: StartResponse) -> Iterable[bytes]:
        rows = _importance(url, int(asked[1])) if (asked := _ASKS_IMPORTANCE.fullmatch(request["PATH_INFO"])) else None
        if rows is None:
            return application(request, respond)
        shares = [{"name": row["parameter"], "importance": row["importance"], "distribution": ""} for row in rows]
        respond("200 OK", [("Content-Type", "application/json")])
        return [json.dumps({"param_importances": [shares]}).encode()]

    return answering


def _importance(url: str, study_id: int) -> list[Importance] | None:
    """None if the study is not one of ours."""
    with open_studies(reading_url(url)) as storage:
        try:
            problem, _, stage = storage.get_study_name_from_id(study_id).partition("-")
        except KeyError:
            return None
    own = read_snapshot(url).problems.get(problem)
    return own.findings.get("importance", []) if own and stage in STAGES else None


def open_server(url: str, port: int | None) -> WSGIServer:
    """A dashboard that listens on `port`, or else on the usual one, or else on any."""
    if port is not None and not 0 <= port <= 65535:
        raise InputError(f"--port must be from 0 to 65535, got {port}")
    application = _keeping_studies(_with_our_importance(wsgi(as_template(reading_url(url))), url), is_read_only(url))
    for candidate in [DEFAULT_PORT, 0] if port is None else [port]:
        try:
            return make_server(HOST, candidate, application, _Server, _QuietHandler)
        except OSError as error:
            reason = error.strerror
    raise InputError(f"cannot listen on port {candidate}: {reason}")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="python -m tuner.reporting.dashboard", description="Open a study's dashboard."
    )
    parser.add_argument("study", nargs="?", help=f"its folder, file or URL (default: the latest in {RUNS_FOLDER})")
    parser.add_argument("--port", type=int, help=f"default: {DEFAULT_PORT}, or a free one if that is taken")
    options = parser.parse_args(arguments)
    return exit_status(lambda: _serve(storage_url(options.study or latest_study(RUNS_FOLDER)), options.port))


def _serve(url: str, port: int | None) -> None:
    shown = read_snapshot(url).url  # refuses what is not a study, before the server would fail on it
    warnings.simplefilter("ignore", UserWarning)  # Optuna's importance warns of every rarely active parameter
    with open_server(url, port) as server:
        print(f"Showing {shown}\nOpen http://{HOST}:{server.server_port}/ in a browser. Ctrl-C stops it.")
        print("Each stage is listed once it has begun. Start with tuning, and see its Note page.", flush=True)
        server.serve_forever()
