"""No files import each other in a circle, and only a target or an objective knows which one it is."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import tuner
from instances.problems import ALL_PROBLEMS
from tuner.objectives import OBJECTIVES
from tuner.targets.kinds import KINDS

ROOT = Path(tuner.__file__).parent
FILES = {
    ".".join(file.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__"): file
    for file in ROOT.rglob("*.py")
}


def imports(file):
    nodes = list(ast.walk(ast.parse(file.read_text())))
    found = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    for node in (node for node in nodes if isinstance(node, ast.ImportFrom)):
        found |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
    return found


def test_only_our_target_runs_the_solver():
    allowed = ("solver.checker", "solver.pyjobshop")
    used = {file: [name for name in imports(file) if name.split(".")[0] == "solver"] for file in FILES.values()}
    running = {file.parent for file, names in used.items() if not all(name.startswith(allowed) for name in names)}
    assert running == {ROOT / "targets/fds"}


def test_no_files_import_each_other_in_a_circle():
    graph = {name: imports(file) & FILES.keys() for name, file in FILES.items()}
    assert set(TopologicalSorter(graph).static_order()) == set(FILES)


def test_the_core_names_no_target_objective_or_class_of_problem():
    names = "|".join({*KINDS, *OBJECTIVES, *ALL_PROBLEMS} - {"cost", "bound", "makespan", "time"})
    for folder in ("stages", "method", "driver", "execution"):
        for file in (ROOT / folder).rglob("*.py"):
            assert not re.search(rf'"({names})"|objective(\.name)? (==|!=|in \(|not in) ?', file.read_text()), file
