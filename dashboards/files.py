"""Writing output files, whole or not at all."""

from collections.abc import Collection
from pathlib import Path

import pandas as pd

from instances.formulas import escape_formulas
from instances.writing import write_atomically


def write_text(text: str, path: str | Path) -> Path:
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, [text.encode("utf-8", "backslashreplace")])
    return path


def write_csv(frame: pd.DataFrame, path: str | Path) -> Path:
    """Write `frame` without its index. Text that looks like a formula gets an apostrophe in front."""
    safe = frame.rename(columns=_as_text)
    for column in safe.select_dtypes(exclude=["number", "bool"]):
        safe[column] = safe[column].astype(object).map(_as_text)
    return write_text(safe.to_csv(index=False, lineterminator="\n"), path)


def _as_text(cell: object) -> object:
    return escape_formulas(str(cell)) if isinstance(cell, str | Path | Collection) else cell
