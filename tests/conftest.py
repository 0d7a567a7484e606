"""Fixtures for all tests, and how `make test` shares the tests between its workers."""

import re
from subprocess import CompletedProcess

import pytest

import tightgap.cli
from tightgap.hybrid.problems import NAMES

# Problems that share kernels share a group. The longest groups start first.
GROUPS = dict.fromkeys(("crew", "duties", "vehicle", "vehicles", "plan"), "buses") | {
    name: name for name in ("pdptw", "ctsp", "roster")
}
ORDER = list(dict.fromkeys(GROUPS.values()))


def group_of(item):
    """The problem that a test's folder or parameters name, or else its file."""
    words = re.findall(r"[a-z]+", f"{item.path.parent.name} {item.name.partition('[')[2]}")
    return next((GROUPS[word] for word in words if word in GROUPS), None) or item.path.stem


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """One worker takes all tests of a problem, so that its kernels compile once. The rest run afterwards."""
    if not hasattr(config, "workerinput"):
        return
    for item in items:
        item.add_marker(pytest.mark.xdist_group(group_of(item)))
    items.sort(key=lambda item: ORDER.index(group) if (group := group_of(item)) in ORDER else len(ORDER))


@pytest.fixture
def cli(capfd):
    """Runs a command in this process, which saves the start-up. Native code's output is caught too."""

    def run(*arguments):
        capfd.readouterr()
        status = tightgap.cli.run([str(argument) for argument in arguments])
        return CompletedProcess(arguments, status, *capfd.readouterr())

    return run


@pytest.fixture(params=NAMES)
def problem(request):
    return request.param
