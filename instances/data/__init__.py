"""Tables of published numbers that ship with the package. README.md beside them gives their sources."""

import csv
from pathlib import Path

FOLDER = Path(__file__).parent


def read_rows(filename: str) -> list[dict[str, str]]:
    with (FOLDER / filename).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
