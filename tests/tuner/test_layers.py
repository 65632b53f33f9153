"""The imports between the tuner's packages run one way, and only a target knows a solver."""

import ast
from pathlib import Path

import tuner

ROOT = Path(tuner.__file__).parent
LAYERS = ["store", "execution", "method", "targets", "settings", "reporting", "stages", "experiments", "driver"]


def imports(file):
    nodes = list(ast.walk(ast.parse(file.read_text())))
    plain = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    return plain + [node.module for node in nodes if isinstance(node, ast.ImportFrom)]


def test_only_our_target_imports_the_solver():
    used = {file: {name for name in imports(file) if name.split(".")[0] == "solver"} for file in ROOT.rglob("*.py")}
    importing = {file.parent for file, names in used.items() if names - {"solver.checker"}}
    assert importing == {ROOT / "targets/fds"}


def test_no_package_imports_one_above_it():
    assert {path.parent.name for path in ROOT.glob("*/__init__.py")} == set(LAYERS)
    for position, layer in enumerate(LAYERS):
        used = {name for file in (ROOT / layer).rglob("*.py") for name in imports(file) if name.startswith("tuner.")}
        assert not {name.split(".")[1] for name in used} & set(LAYERS[position + 1 :]), layer
