"""Plain lists of instances, as irace and SMAC keep them: a path on each line, and perhaps further words."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from instances import InputError, catalogue
from instances.text import PathLike, expanded, printable, read_text

_QUOTED = re.compile(r"""(["'])(.+?)\1(?:\s+(.*))?""")
_MOST_WORDS = 20  # in a path


class PathList(NamedTuple):
    sources: list[str]  # paths or catalogue names
    notes: list[str]


def listed_lines(path: PathLike) -> list[tuple[int, str]]:
    """With their numbers. As in irace, `#` starts a comment."""
    lines = enumerate((line.partition("#")[0].strip() for line in read_text(path).split("\n")), 1)
    return [(number, line) for number, line in lines if line and not line.startswith("```")]


def split_line(line: str, folder: Path) -> tuple[str, str] | None:
    """The longest start of the line that names a file, so that a path may hold spaces; and the rest."""
    if quoted := _QUOTED.fullmatch(line):
        starts = [(quoted[2], quoted[3] or "")]
    else:
        gaps = list(re.finditer(r"[\s,]+", line[:5000]))[:_MOST_WORDS]
        starts = [(line, ""), *((line[: gap.start()], line[gap.end() :]) for gap in reversed(gaps))]
    return next(((start, rest) for start, rest in starts if start and os.path.exists(folder / start)), None)  # noqa: PTH110


def read_path_list(source: PathLike) -> PathList | None:
    """None if the file is something else. A path is looked for beside the list, and then in the working directory."""
    path = expanded(source)
    try:
        lines = listed_lines(path) if os.path.isfile(path) else []  # noqa: PTH113 (a long name must not raise)
    except InputError:
        return None
    if 2 * sum(bool(_find(line, path)) for _, line in lines[:4]) < max(min(len(lines), 4), 1):
        return None
    found, longer = [], []
    for number, line in lines:
        if not (own := _find(line, path)):
            raise InputError(
                f"{printable(source)}, line {number}: no such file or catalogue name: {printable(line[:200])}"
            )
        found.append(own[0])
        if own[1]:
            longer.append(number)
    unused = f"{printable(source)}: the words after the path are not used, on {len(longer)} of its lines"
    return PathList(found, [unused] if longer else [])


def _find(line: str, listed_in: Path) -> tuple[str, str] | None:
    for folder in (listed_in.parent, Path()):
        for spelling in dict.fromkeys([line, line.replace("\\", "/")]):
            own = split_line(os.path.expanduser(spelling), folder)  # noqa: PTH111 (Path.expanduser raises on ~name)
            if own and (folder / own[0]).is_file() and not own[0].isdigit():
                return os.path.normpath(folder / own[0]), own[1]
    name, *rest = line.split(maxsplit=1)
    return (name, "".join(rest)) if not rest and catalogue.find(name) else None
