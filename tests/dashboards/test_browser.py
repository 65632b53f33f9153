"""The browser notices what the tests of the pages rely on it to notice."""

import pytest

from benchmarks.browser import is_outside, new_tab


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
