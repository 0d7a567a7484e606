"""A user's function, and all that it starts, ends when it should."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no process groups")

SCRIPT = """
import ctypes, operator, os, subprocess, sys, time
from tightgap.hybrid.parallel.sandbox import Sandbox
from tightgap.hybrid.parallel.tasks import run_tasks

def hang(parent):
    subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
    {hang}

def case(sandbox):
    return sandbox.call(operator.call, os.getpid(), {seconds}).kind

print(*(kind for _, kind in run_tasks(case, [Sandbox(hang)], jobs={jobs})))
"""


def run(**parts):
    # The sandbox and its solver hold standard error too, so this returns only once both have ended.
    command = [sys.executable, "-c", SCRIPT.format(**parts)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_hang_that_holds_the_gil_is_killed_with_its_solver(jobs):
    done = run(hang="ctypes.PyDLL(None).sleep(600)", seconds=1, jobs=jobs)
    assert done.stdout == "hung\n", done.stderr


def test_the_function_and_its_solver_end_when_their_parent_is_killed():
    assert run(hang="os.kill(parent, 9); time.sleep(600)", seconds=600, jobs=1).returncode == -9
