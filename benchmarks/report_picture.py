"""The README's picture: `python -m benchmarks.report_picture STUDY`. It needs Chromium on PATH."""

import tempfile
from pathlib import Path

from benchmarks import command
from benchmarks.browser import find_chromium, new_tab, open_browser
from instances import InputError
from tuner import open_study

WIDTH = 1100
# The answers, then the first problem's two held-out figures.
_EXCERPT = """
    .terms, .notes, nav, .problem > h3, .problem ~ *, .problem > .figures ~ *, figure.wide { display: none }
    main > .problem > h2 { margin: 18px 0 10px; font-size: 19px }
    body { padding-bottom: 8px }
"""


def take_picture(study: str, picture: Path) -> None:
    if find_chromium() is None:
        raise InputError("this needs Chromium on PATH")
    with tempfile.TemporaryDirectory() as folder, open_browser() as browser:
        tab = new_tab(browser, (WIDTH, 600))
        tab.open_report(open_study(study).write_report(folder).as_uri())
        tab.page.screenshot(path=picture, full_page=True, style=_EXCERPT)


def main() -> list[str]:
    parser = command.bare_parser(__doc__)
    parser.add_argument("study", help="its folder, file or URL")
    parser.add_argument("--out", type=Path, default=Path("docs/report.png"), help="the picture")
    options = parser.parse_args()
    take_picture(options.study, options.out)
    print(f"{options.out}: {options.out.stat().st_size // 1024} KB")
    return []


if __name__ == "__main__":
    command.run(main)
