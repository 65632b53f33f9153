import shlex

import pytest

from benchmarks.browser import LAPTOP, is_outside, new_tab
from dashboards import CHARTS, Tables, render_report
from tests.dashboards import sample
from tuner.reporting.frames import build_tables

ODD_NAMES = ["=1+1", "</script><i>y", "{{ 7 }} %{x} $a$ &amp;", "<b>x</b>"]


def show(tab, tables, tmp_path):
    path = tmp_path / "report.html"
    path.write_text(render_report(tables, "<b>title</b>"), encoding="utf-8")
    tab.open_report(path.as_uri())
    return tab.page


def test_every_figure_draws_below_a_first_screen_that_holds_all_the_answers(tab, tmp_path):
    requests = []
    tab.page.on("request", lambda request: requests.append(request.url))
    page = show(tab, build_tables(sample.snapshot(problems=["jssp", "rcpsp"])), tmp_path)
    for problem in ["jssp", "rcpsp"]:
        card = page.locator(f"#{problem}-answers")
        assert card.locator("h3").count() == 4
        assert card.bounding_box()["y"] + card.bounding_box()["height"] < LAPTOP[1]
        for name in CHARTS:
            assert page.locator(f"#{problem}-{name} .plot :is(.point, .js-line, .hm image)").count() > 0, name
    assert page.evaluate("document.documentElement.scrollWidth") <= LAPTOP[0]
    assert [url for url in requests if not url.startswith(("data:", "blob:"))] == [page.url]


def test_figures_are_redrawn_for_paper_and_back(tab, tmp_path):
    page = show(tab, build_tables(sample.snapshot()), tmp_path)
    widths = "[...document.querySelectorAll('.plot')].map(p => [p.clientWidth, p.querySelector('svg').clientWidth])"
    screen = page.evaluate(widths)
    paper = page.evaluate(f"dispatchEvent(new Event('beforeprint')), {widths}")
    assert all(drawn == room < before for (room, drawn), (before, _) in zip(paper, screen, strict=True))
    assert page.get_by_text("The settings", exact=True).is_visible()
    assert page.evaluate(f"dispatchEvent(new Event('afterprint')), {widths}") == screen


def test_odd_names_stay_text_in_the_page_its_figures_and_the_copied_command(tab, tmp_path):
    tab.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page = show(tab, build_tables(sample.snapshot(sample.findings(names=ODD_NAMES))), tmp_path)
    assert ", ".join(ODD_NAMES) in page.inner_text("#provenance")
    assert "<b>title</b>" in page.inner_text("h1")

    page.get_by_role("button", name="Copy").click()
    page.get_by_role("button", name="Copied").wait_for()
    copied = shlex.split(page.evaluate("navigator.clipboard.readText()"))
    assert copied == ["python", "-m", "solver", "<b>x</b>", "--bound", "1200", *sample.FLAGS.split()]

    hover = "point => Plotly.Fx.hover(document.querySelector('#jssp-case_by_case .plot'), [point])"
    for number, name in enumerate(sorted(ODD_NAMES)):
        page.evaluate(hover, {"curveNumber": 1, "pointNumber": number})
        page.locator(".hovertext", has_text=f"{name}, bound 1200").wait_for(timeout=5000)


def test_a_study_that_has_only_just_started_says_what_each_figure_awaits(tab, tmp_path):
    page = show(tab, build_tables(sample.snapshot({"setup": sample.findings()["setup"]})), tmp_path)
    assert "This study is not finished" in page.inner_text(".card")
    assert page.locator("figure .absent").count() == len(CHARTS)


def test_a_study_with_no_problem_yet_has_a_page():
    assert "It has no results yet" in render_report(Tables({}), "empty")


@pytest.mark.parametrize(
    ("url", "outside"),
    [("https://example.invalid/a.js", True), ("http://127.0.0.1:8080/", False), ("file:///report.html", False)],
)
def test_which_requests_count_as_outside(url, outside):
    assert is_outside(url) == outside


def test_the_browser_records_console_errors(browser):
    tab = new_tab(browser)
    tab.page.set_content("<script>console.error('logged'); throw new Error('thrown')</script>")
    tab.page.close()
    assert tab.errors == ["logged", "thrown"]
