"""Names the search by its sources, so that stored runs of different solvers are never mixed."""

import hashlib
from pathlib import Path

_PACKAGE = Path(__file__).parent
_SEARCH_SOURCES = ("native/*.py", "propagation/*.py", "search/*.py", "schedules/*.py", "model.py", "work.py")


def _digest() -> str:
    paths = sorted(path for pattern in (*_SEARCH_SOURCES, "modes/decide.py") for path in _PACKAGE.glob(pattern))
    return hashlib.sha256("".join(path.read_text("utf-8") for path in paths).encode()).hexdigest()[:16]


SEARCH_VERSION = _digest()
