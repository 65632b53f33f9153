"""Names the search by its sources, so that stored runs of different solvers are never mixed."""

import ast
import hashlib
from pathlib import Path

_PACKAGE = Path(__file__).parent
_FOLDERS = ("general", "native", "propagation", "search", "schedules")
_FILES = ("model.py", "work.py", "modes/decide.py", "modes/effort.py", "modes/standing.py")


def _digest(folders: tuple[str, ...], files: tuple[str, ...] = ()) -> str:
    paths = [path for folder in folders for path in sorted((_PACKAGE / folder).rglob("*.py"))]
    paths += [_PACKAGE / name for name in files]
    return hashlib.sha256("".join(map(_code, paths)).encode()).hexdigest()[:16]


def _code(path: Path) -> str:
    """Without comments, docstrings and layout, which change no run."""
    tree = ast.parse(path.read_text("utf-8"))
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node) is not None:
            del node.body[0]
    return ast.unparse(tree)


SEARCH_VERSION = _digest(_FOLDERS, _FILES)
MODES_VERSION = _digest(("modes", "local_search"))  # minimising and raising the bound, which no proof depends on
