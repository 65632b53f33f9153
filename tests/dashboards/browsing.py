"""Fixtures for the tests that need a browser."""

import pytest

from benchmarks.browser import find_chromium, new_tab, open_browser


@pytest.fixture(scope="module")
def browser():
    if find_chromium() is None:
        pytest.skip("needs Chromium on PATH")
    with open_browser() as opened:
        yield opened


@pytest.fixture
def tab(browser):
    """Whatever a test does in it must raise no console error, and ask for nothing outside this machine."""
    opened = new_tab(browser)
    yield opened
    opened.page.close()
    assert opened.errors == []
    assert opened.outside_requests == []
