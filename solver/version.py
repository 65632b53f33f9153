"""Names the search by its sources, so that stored runs of different solvers are never mixed."""

import hashlib
from pathlib import Path

_PACKAGE = Path(__file__).parent
_FOLDERS = ("general", "native", "propagation", "search", "schedules")
_FILES = ("model.py", "work.py", "modes/decide.py", "modes/effort.py", "modes/standing.py")


def _digest(folders: tuple[str, ...], files: tuple[str, ...] = ()) -> str:
    paths = [path for folder in folders for path in sorted((_PACKAGE / folder).rglob("*.py"))]
    paths += [_PACKAGE / name for name in files]
    return hashlib.sha256("".join(path.read_text("utf-8") for path in paths).encode()).hexdigest()[:16]


SEARCH_VERSION = _digest(_FOLDERS, _FILES)
MODES_VERSION = _digest(("modes", "local_search"))  # minimising and raising the bound, which no proof depends on
