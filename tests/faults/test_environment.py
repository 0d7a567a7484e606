"""Awkward machines: a read-only install, two first runs at once, and either order of the native solvers."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import ExitStack

import pytest

from support import ROOT

KERNEL = """
import numpy as np
from tightgap.core.jit import kernel
from tightgap.core.rng import below, random_state

@kernel
def throw(state):
    return below(state, 6)

print(throw(random_state(1)), len(throw.stats.cache_hits))
"""
SOLVERS = {
    "highspy": "import highspy; lp = highspy.Highs(); lp.silent(); lp.maximize(lp.addVariable(0, 2))\n"
    "assert lp.getObjectiveValue() == 2",
    "ortools": "from ortools.sat.python import cp_model as sat; model = sat.CpModel()\n"
    "model.maximize(model.new_int_var(0, 2, 'x')); assert sat.CpSolver().solve(model) == sat.OPTIMAL",
}


def run_at_once(count, *arguments, **options):
    command = [sys.executable, *map(str, arguments)]
    with ExitStack() as stack:
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        runs = [stack.enter_context(subprocess.Popen(command, **pipes, **options)) for _ in range(count)]
        outputs = [run.communicate(timeout=600) for run in runs]
    assert [run.returncode for run in runs] == [0] * count, outputs
    return [output for output, _ in outputs]


@pytest.fixture
def script(tmp_path):
    (tmp_path / "dice.py").write_text(KERNEL)
    return tmp_path / "dice.py"


def test_two_first_runs_at_once_fill_one_cache_and_damage_to_it_is_survived(script, tmp_path):
    cold = os.environ | {"TIGHTGAP_CACHE": str(tmp_path / "cache")}
    first, second = (output.split()[0] for output in run_at_once(2, script, env=cold))
    assert first == second
    assert run_at_once(1, script, env=cold) == [f"{first} 1\n"]
    for file in (tmp_path / "cache").rglob("*.nb?"):
        file.write_bytes(file.read_bytes()[:50])
    assert run_at_once(1, script, env=cold) == [f"{first} 0\n"]


def test_a_read_only_install_with_no_home_works_and_stays_as_it_was(script, tmp_path):
    site = tmp_path / "site"
    unwanted = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "tests", "docs", "build")
    shutil.copytree(ROOT, site / "tightgap", ignore=unwanted)
    before = sorted(site.rglob("*"))
    # Root ignores permissions, but nobody can make a folder inside a file.
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "TIGHTGAP_CACHE"), str(script / "nowhere"))
    places = {"PYTHONPATH": str(site), "TMPDIR": str(tmp_path), **nowhere}
    options = {"cwd": tmp_path, "env": os.environ | places}
    solve = ["solve", "vehicles", site / "tightgap" / "instances" / "examples" / "feed.zip", "--json"]
    subprocess.run(["chmod", "-R", "a-w", site], check=True)
    try:
        assert str(site) in run_at_once(1, "-Bc", "import tightgap; print(tightgap)", **options)[0]
        assert run_at_once(1, "-B", script, **options)[0].split()[1] == "0"
        assert json.loads(run_at_once(1, "-Bm", "tightgap", *solve, **options)[0])["status"] == "optimal"
    finally:
        subprocess.run(["chmod", "-R", "u+w", site], check=True)
    assert sorted(site.rglob("*")) == before


@pytest.mark.parametrize("order", [("highspy", "ortools"), ("ortools", "highspy")], ids="-".join)
def test_both_native_solvers_work_in_one_process(order):
    code = "\n".join([*(SOLVERS[name] for name in order), "print('both')"])
    assert run_at_once(1, "-c", code, cwd=ROOT / "tests")[0].endswith("both\n")
