"""Keeps a spreadsheet from running the text in a CSV cell as a formula."""

import re

# A spreadsheet that splits rows on semicolons or tabs pays no heed to quotes that began after a comma. So a cell may
# also start after either of those, or after a line break. Apostrophes count as padding, so that escaping can be undone.
_CELL_START = r"(?:^|(?<=[;\t\n]))"
_FORMULA = r"""(?=(?:[^\S\t\n]|["'])*[=+\-@＝＋－＠])"""
_UNESCAPED, _ESCAPED = re.compile(_CELL_START + _FORMULA), re.compile(f"{_CELL_START}'{_FORMULA}")


def escape_formulas(text: str) -> str:
    """An apostrophe goes before each part that starts like a formula."""
    return _UNESCAPED.sub("'", text.replace("\r", "\n"))  # the csv module leaves a bare carriage return unquoted


def unescape_formulas(text: str) -> str:
    return _ESCAPED.sub("", text)
