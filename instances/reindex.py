"""Recompute the derived columns of data/published.csv from the files: `python -m instances.reindex MIRROR`."""

import argparse
import csv
import hashlib
from pathlib import Path

from instances.data import FOLDER, read_rows
from instances.files import load_all
from instances.identity import content_key
from instances.published import KEY_DIGITS, TABLE
from instances.simple_bound import simple_lower_bound


def derived_columns(path: Path) -> dict[str, object]:
    (instance,) = load_all(path)
    return {
        "tasks": instance.tasks,
        "simple_lower": simple_lower_bound(instance),
        "key": content_key(instance)[:KEY_DIGITS],
        "sha256": hashlib.sha256(path.read_bytes()).hexdigest(),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mirror", type=Path, help="a folder that holds jobshop/ and rcpsp/")
    mirror = parser.parse_args().mirror
    rows = [row | derived_columns(mirror / row["file"]) for row in read_rows(TABLE)]
    with (FOLDER / TABLE).open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


if __name__ == "__main__":
    main()
