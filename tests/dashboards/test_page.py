import shlex

from benchmarks.browser import LAPTOP
from dashboards import CHARTS, Tables, render_report
from tests.dashboards import sample
from tuner.reporting.frames import build_tables

ODD_NAMES = ["=1+1", "</script><i>y", "{{ 7 }} %{x} $a$ &amp;", "<b>x</b>"]


def show(tab, tables, tmp_path):
    path = tmp_path / "report.html"
    path.write_text(render_report(tables, "<b>title</b>"), encoding="utf-8")
    tab.open_report(path.as_uri())
    return tab.page


def test_the_first_screen_holds_all_the_answers_even_without_scripts(browser):
    found = sample.findings()
    first_ten = list(sample.BASELINE)[:10]
    found["setup"]["baseline_params"] = found["winner"]["params"] | dict.fromkeys(first_ten, -1)
    found["agreement"][0] |= {"spearman": 0.1, "points": [[1, 1]] * 10}
    page = browser.new_page(viewport={"width": LAPTOP[0], "height": LAPTOP[1]}, java_script_enabled=False)
    page.set_content(render_report(build_tables(sample.snapshot(found, problems=["jssp", "rcpsp"])), "title"))
    for problem in ["jssp", "rcpsp"]:
        card = page.locator(f"#{problem}-answers")
        assert card.locator("h3").count() == 4
        assert card.bounding_box()["y"] + card.bounding_box()["height"] < LAPTOP[1]
        assert card.locator(".changes li").count() == 10
        assert card.locator(".paying").all_inner_texts() == ["length_step_ratio 0.45"]
    page.close()


def test_odd_names_stay_text_in_the_page_its_figures_and_the_copied_command(tab, tmp_path):
    tab.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    found = sample.findings(names=ODD_NAMES, without=["stages", "responses", "interactions", "agreement"])
    page = show(tab, build_tables(sample.snapshot(found)), tmp_path)
    assert ", ".join(ODD_NAMES) in page.inner_text("#provenance")
    assert "<b>title</b>" in page.inner_text("h1")

    page.get_by_role("button", name="Copy").click()
    page.get_by_role("button", name="Copied").wait_for()
    copied = shlex.split(page.evaluate("navigator.clipboard.readText()"))
    assert copied == ["python", "-m", "solver", "<b>x</b>", "--bound", "1200", *sample.FLAGS.split()]

    hover = "point => Plotly.Fx.hover(document.querySelector('#jssp-case_by_case .plot'), [point])"
    for number, name in enumerate(sorted(ODD_NAMES)):
        page.evaluate(hover, {"curveNumber": 1, "pointNumber": number})
        page.locator(".hovertext", has_text=f"{name}, bound 1200").wait_for()


def test_a_study_that_has_only_just_started_says_what_each_figure_awaits():
    text = render_report(build_tables(sample.snapshot({"setup": sample.findings()["setup"]})), "title")
    assert "This study is not finished" in text
    assert text.count("Nothing to draw: this needs") == len(CHARTS)


def test_a_study_with_no_problem_yet_has_a_page():
    assert "It has no results yet" in render_report(Tables({}), "empty")
