"""A headless Chromium that cannot leave this machine. It needs Playwright, from the `dev` extra."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from playwright.sync_api import Browser, ConsoleMessage, Error, Page, Request, Route, sync_playwright

LAPTOP = (1366, 768)

_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
    # Not even loopback is spared: to resolve any address, Chromium first connects a socket to a public one.
    "--host-resolver-rules=MAP * ^NOTFOUND",
]


@dataclass
class Tab:
    page: Page
    errors: list[str] = field(default_factory=list)
    outside_requests: list[str] = field(default_factory=list)  # all of them were blocked

    def open_report(self, url: str) -> None:
        self.page.goto(url)
        self.page.wait_for_selector("body[data-drawn]")


def find_chromium() -> str | None:
    return next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)


@contextmanager
def open_browser() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_FLAGS)
        try:
            yield browser
        finally:
            browser.close()


def new_tab(browser: Browser, size: tuple[int, int] = LAPTOP) -> Tab:
    tab = Tab(browser.new_page(viewport={"width": size[0], "height": size[1]}))
    tab.page.set_default_timeout(120_000)  # drawing is slow on a busy machine

    def note_message(message: ConsoleMessage) -> None:
        if message.type == "error":
            tab.errors.append(message.text)

    def note_request(request: Request) -> None:
        if is_outside(request.url):
            tab.outside_requests.append(request.url)

    tab.page.on("console", note_message)
    tab.page.on("pageerror", lambda error: tab.errors.append(str(error)))
    tab.page.on("request", note_request)
    tab.page.context.route(is_outside, lambda route: route.abort())
    tab.page.context.route("http://127.0.0.1:*/**", _relay)
    return tab


def _relay(route: Route) -> None:
    """Playwright fetches in the browser's place."""
    with suppress(Error):  # the page may have gone meanwhile
        route.fulfill(response=route.fetch(max_redirects=0, timeout=0))


def is_outside(url: str) -> bool:
    parts = urlsplit(url)
    return parts.scheme not in ("file", "data", "blob", "about") and parts.hostname != "127.0.0.1"
