"""The import directions of docs/architecture.md, and what stays unloaded until it is needed."""

import ast
import subprocess
import sys

import networkx as nx
import pytest

from support import ROOT

RANKS = {"core": 0, "instances": 1, "heuristics": 2, "models": 2, "hybrid": 3, "reports": 4, "cli": 5}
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
    if name[1] == layer or RANKS.get(name[1], len(RANKS)) < RANKS[layer]:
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
    ]
    assert files
    assert not breaches, "\n".join(breaches)


def test_upward_and_sideways_imports_are_breaches():
    assert breach("models", True, ("tightgap", "heuristics", "crew"))
    assert breach("instances", True, ("tightgap", "hybrid", "api"))
    assert breach("hybrid", True, ("tightgap", "solve"))
    assert not breach("hybrid", True, ("tightgap", "models", "highs"))


def import_graph():
    """An arc from each module to those that its imports run, even inside functions or under TYPE_CHECKING."""
    files = [*ROOT.glob("*.py"), *(path for layer in RANKS for path in (ROOT / layer).rglob("*.py"))]
    modules = {
        (
            "tightgap",
            *path.relative_to(ROOT).with_suffix("").parts[: -1 if path.stem == "__init__" else None],
        ): path
        for path in files
    }
    graph = nx.DiGraph()
    for module, path in modules.items():
        for _, _, name in imports(path):
            run = [name[:length] for length in range(1, len(name) + 1) if name[:length] in modules]
            # A module's own packages run before it anyway, so they count only if it takes their names.
            needed = [*run[-1:], *(package for package in run if module[: len(package)] != package)]
            graph.add_edges_from((".".join(module), ".".join(other)) for other in needed)
    return graph


def circles(graph):
    """A shortest circle in each group of modules that import each other."""
    groups = (graph.subgraph(group) for group in nx.strongly_connected_components(graph))
    return [
        min(([start, *nx.shortest_path(group, end, start)] for start, end in sorted(group.edges)), key=len)
        for group in groups
        if group.number_of_edges()
    ]


def test_no_modules_import_each_other_in_a_circle():
    found = circles(import_graph())
    assert not found, "\n".join(" -> ".join(circle) for circle in found)


def test_a_circle_through_a_late_import_would_be_found():
    graph = import_graph()
    # The presenter imports the charts inside a function.
    graph.add_edge("tightgap.reports.charts", "tightgap.reports.presenter")
    assert any("tightgap.reports.presenter" in circle for circle in circles(graph))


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
