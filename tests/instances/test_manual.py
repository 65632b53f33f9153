"""docs/formats.md says what the code does."""

import re
from pathlib import Path

from instances import limits
from instances.generators.families import FAMILIES
from tests.instances.samples import parsed

PAGE = (Path(__file__).parents[2] / "docs/formats.md").read_text(encoding="utf-8")


def test_the_example_file_and_the_example_code_give_the_same_job_shop():
    file, code = (re.search(f"```{language}\n(.*?)```", PAGE, re.DOTALL)[1] for language in ("text", "python"))
    exec(code, names := {})
    assert parsed(file)[0].fingerprint == names["shop"].fingerprint


def test_the_stated_limits_are_the_real_ones():
    for row in (
        f"unpacked | {limits.MAX_FILE_BYTES >> 20} MiB and {limits.MAX_LINES:,} lines |",
        f"MiniZinc data | {limits.MAX_LINE_LENGTH >> 20} MiB |",
        f"{limits.MAX_SHEETS:,} sheets and {limits.MAX_WORKBOOK_CELLS:,} cells",
        f"{limits.MAX_WORKBOOK_PART_BYTES >> 20} MiB for its styles",
        f"{limits.MAX_COLUMNS} columns, {limits.MAX_ROWS:,} rows and {limits.MAX_CELLS:,} cells |",
        f"| Tasks | {limits.MAX_TASKS:,} |",
        f"resources | {limits.MAX_RESOURCES:,} |",
        f"| Precedences | {limits.MAX_PRECEDENCES:,} |",
        f"together | {limits.MAX_TASKS:,} |",
        f"lags and set-ups | 10<sup>{len(str(limits.MAX_HORIZON)) - 1}</sup> |",
        f"above zero | {limits.MAX_DEMANDS:,} |",
        f"durations; a release date or a deadline | 10<sup>{len(str(limits.MAX_TOTAL_DURATION)) - 1}</sup> |",
        f"a demand | {limits.MAX_CAPACITY:,} |",
    ):
        assert row in PAGE


def test_every_generated_family_is_described():
    assert [family.example for family in FAMILIES.values() if f"| `{family.example}` |" not in PAGE] == []
