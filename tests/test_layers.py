"""The import directions of docs/architecture.md, and what stays unloaded until it is needed."""

import ast
import subprocess
import sys

import pytest

from support import ROOT

RANKS = {"core": 0, "instances": 1, "heuristics": 2, "models": 2, "hybrid": 3, "reports": 4, "cli": 5}
# The one exception: a result prints and plots itself, through imports inside those methods.
SHOWN_BY_REPORTS = {ROOT / "hybrid" / "result.py", ROOT / "hybrid" / "validation.py"}
PEERS = {"elkai", "pyvrp", "vroom"}


def imports(path):
    """Everything that a file imports, wherever in the file, as `(line, relative, parts)`."""
    package = ("tightgap", *path.relative_to(ROOT).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((node.lineno, False, tuple(alias.name.split("."))) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else ()
            module = (*base, *(node.module.split(".") if node.module else ()))
            yield from ((node.lineno, node.level > 0, (*module, alias.name)) for alias in node.names)


def breach(layer, relative, name):
    if name[0] in PEERS:
        return "a peer solver"
    if name[0] != "tightgap":
        return None
    if not relative:
        return "the package by its absolute name"
    if name[1] in (layer, "__version__") or RANKS.get(name[1], len(RANKS)) < RANKS[layer]:
        return None
    return "something that is not below it"


@pytest.mark.parametrize("layer", RANKS)
def test_imports_point_down(layer):
    files = sorted((ROOT / layer).rglob("*.py"))
    breaches = [
        f"{path.relative_to(ROOT)}:{line} imports {'.'.join(name)}: {cause}"
        for path in files
        for line, relative, name in imports(path)
        if (cause := breach(layer, relative, name))
        and not (path in SHOWN_BY_REPORTS and name[:2] == ("tightgap", "reports"))
    ]
    assert files
    assert not breaches, "\n".join(breaches)


def test_upward_and_sideways_imports_are_breaches():
    assert breach("models", True, ("tightgap", "heuristics", "crew"))
    assert breach("instances", True, ("tightgap", "hybrid", "api"))
    assert breach("hybrid", True, ("tightgap", "solve"))
    assert not breach("hybrid", True, ("tightgap", "models", "highs"))


def loaded_by(code):
    script = (
        f"import sys\n{code}\nprint(*{{name.partition('.')[0] for name in sys.modules}}, file=sys.stderr)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT / "tests")
    assert done.returncode == 0, done.stderr
    return set(done.stderr.split())


HEAVY = {"distributed", "highspy", "networkx", "numba", "ortools", "pandas", "plotly", "pyomo"}


def test_help_loads_no_library_but_the_parser():
    assert not loaded_by("import tightgap.cli; tightgap.cli.run(['--help'])") & {*HEAVY, "numpy", "pydantic"}


def test_the_table_of_problems_loads_no_solver():
    assert not loaded_by("from tightgap.hybrid.problems import *; [*map(problem_named, NAMES)]") & HEAVY
