"""One study of the synthetic solver, through the real command, watched in both pages while it runs and after."""

import json
import threading
from contextlib import contextmanager
from http.client import HTTPConnection
from types import SimpleNamespace

import pytest

from benchmarks.browser import LAPTOP
from dashboards import CHARTS
from tests.tuner.harness import Bench
from tuner import open_study
from tuner.driver import commands
from tuner.findings import STAGES
from tuner.reporting.annotations import annotate_stage
from tuner.reporting.server import HOST, open_server
from tuner.reporting.stage_notes import STAGE_GUIDES
from tuner.store.location import storage_url

# Optuna's importance warns on stages with few trials.
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]

MARKS = ":is(.point, .js-line, .hm image)"


@contextmanager
def serving(url):
    with open_server(url, 0) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server.server_port
        finally:
            server.shutdown()


def send(port, method, path):
    connection = HTTPConnection(HOST, port)
    connection.request(method, f"/api/studies{path}")
    return connection.getresponse()


def get(port, path):
    response = send(port, "GET", path)
    assert response.status == 200, path
    return json.load(response)


def ids(port):
    return {study["study_name"].removeprefix("jssp-"): study["study_id"] for study in get(port, "")["study_summaries"]}


@pytest.fixture(scope="module")
def watched(tmp_path_factory):
    """As each stage begins, it notes what the dashboard serves and what stage=report writes."""
    bench = Bench(tmp_path_factory.mktemp("watched"))
    for file, name in zip(sorted(bench.instances.iterdir()), ["=1+1", "<i>x"], strict=False):
        file.rename(file.with_stem(name))
    seen = SimpleNamespace(out=bench.out, details={}, importances={}, reports={})

    def look(url, problem, stage):
        annotate_stage(url, problem, stage)
        with serving(url) as port:
            studies = ids(port)
            seen.details[stage] = get(port, f"/{studies[stage]}")
            seen.importances[stage] = {name: get(port, f"/{id}/param_importances") for name, id in studies.items()}
        assert bench.command(["stage=report", f"out={bench.out}"]) == 0
        seen.reports[stage] = (bench.out / "report.html").read_text(encoding="utf-8").partition("</main>")[0]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(commands, "annotate_stage", look)
        assert bench.command(bench.arguments()) == 0
    return seen


def test_the_dashboard_explains_each_stage_and_ranks_the_parameters_as_the_report_does(watched):
    reported = open_study(watched.out).tables["importance"].set_index("parameter")["importance"].to_dict()
    for position, stage in enumerate(STAGES[:-1]):  # a study with a length of its own has no longer check
        assert STAGE_GUIDES[stage].purpose in watched.details[stage]["note"]["body"]
        assert "relative to the baseline" in watched.details[stage]["objective_names"][0]
        for earlier in STAGES[:position]:
            [ranking] = watched.importances[stage][earlier]["param_importances"]
            shown = {row["name"]: row["importance"] for row in ranking}
            assert shown == (reported if position > STAGES.index("tuning") else {})


def test_during_a_run_the_report_claims_nothing_and_fills_up(watched):
    pages = [watched.reports[stage] for stage in STAGES[:-1]]
    assert all("This study is not finished" in page for page in pages)
    figures = [page.count('class="plot"') for page in pages]
    assert figures == sorted(figures)
    assert (figures[0], figures[-1]) == (0, len(CHARTS) - 2)


def test_the_report_draws_every_figure_from_one_file_on_screen_and_for_paper(watched, tab):
    page, requests = tab.page, []
    page.on("request", lambda request: requests.append(request.url))
    tab.open_report((watched.out / "report.html").as_uri())
    speedup = open_study(watched.out).tables["summary"].at[0, "speedup"]
    assert f"The new settings are {speedup:.2f}× as fast" in page.inner_text(".card h2")
    for name, chart in CHARTS.items():
        assert page.locator(f"#jssp-{name} .plot {MARKS}").count() > 0, name
        assert page.inner_text(f"#jssp-{name} figcaption p") == chart.reading
    assert all(text in page.inner_text("#provenance") for text in ["=1+1", "<i>x", "stage=tuning", "optuna"])
    assert [url for url in requests if not url.startswith(("data:", "blob:"))] == [page.url]
    assert page.evaluate("document.documentElement.scrollWidth") <= LAPTOP[0]

    widths = "[...document.querySelectorAll('.plot')].map(p => [p.clientWidth, p.querySelector('svg').clientWidth])"
    screen = page.evaluate(widths)
    paper = page.evaluate(f"dispatchEvent(new Event('beforeprint')), {widths}")
    assert all(drawn == room < before for (room, drawn), (before, _) in zip(paper, screen, strict=True))
    assert page.get_by_text("The settings", exact=True).is_visible()
    assert page.evaluate(f"dispatchEvent(new Event('afterprint')), {widths}") == screen


@pytest.mark.exhaustive
def test_the_dashboard_draws_its_plots_and_ours_for_every_stage(watched, tab):
    page = tab.page
    with serving(storage_url(watched.out)) as port:
        page.goto(f"http://{HOST}:{port}/dashboard")
        for stage, id in ids(port).items():
            page.get_by_text(f"jssp-{stage}").dispatch_event("click")
            ours = [f"user-defined-plot:fds-figure-{name}" for name in STAGE_GUIDES[stage].figures]
            for plot in ["plot-history", "graph-hyperparameter-importances", "graph-timeline", *ours]:
                page.locator(f'[id="{plot}"] {MARKS}').first.wait_for(state="attached")
            page.locator(f'a[href$="/{id}/analytics"]').dispatch_event("click")
            for plot in ["plot-slice", "plot-edf-0"]:
                page.locator(f"#{plot} {MARKS}").first.wait_for(state="attached")
            page.locator(f'a[href$="/{id}/note"]').dispatch_event("click")
            page.get_by_text(f"Job shop: {stage}").wait_for()
            page.locator('a[href="/dashboard/"], a[href="/dashboard"]').first.dispatch_event("click")
            attributes = {attribute["key"] for attribute in get(port, f"/{id}")["trials"][-1]["user_attrs"]}
            assert {"changes", "origin", "state", "runs", "cpu_seconds"} <= attributes
        page.goto("about:blank")  # or its next poll would find the server gone


def test_a_stage_cannot_be_deleted_or_renamed_by_a_stray_click(watched):
    with serving(storage_url(watched.out)) as port:
        assert [send(port, *request).status for request in [("DELETE", "/1"), ("POST", "/1/rename")]] == [403, 403]
        assert list(ids(port)) == list(STAGES[:-1])
