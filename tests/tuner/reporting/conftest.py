from tests.dashboards.browsing import browser, tab  # noqa: F401
