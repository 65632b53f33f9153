"""Writing output files, whole or not at all."""

import os
import re
from pathlib import Path

import pandas as pd

# A spreadsheet runs a cell that starts like this as a formula.
_FORMULA_START = re.compile(r"\s*[=+\-@]|[\t\r]")


def write_text(text: str, path: str | Path) -> Path:
    """Replace `path` in one step, so that a kill or a full disk leaves the old file as it was."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_text(text, encoding="utf-8", errors="backslashreplace", newline="")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    return path


def write_csv(frame: pd.DataFrame, path: str | Path) -> Path:
    """Write `frame` without its index. Text that looks like a formula gets an apostrophe in front."""
    safe = frame.rename(columns=_as_text)
    for column in safe.select_dtypes(exclude=["number", "bool"]):
        safe[column] = safe[column].astype(object).map(_as_text)
    return write_text(safe.to_csv(index=False, lineterminator="\n"), path)


def _as_text(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    text = "'" + cell if _FORMULA_START.match(cell) else cell
    return text.replace("\r", "\n")  # the csv module leaves a bare carriage return unquoted, which would split the row
