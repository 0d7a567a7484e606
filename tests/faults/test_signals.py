"""Ctrl-C and SIGTERM in each phase. The waits allow for a busy machine: benchmarks/scaling.py times them."""

import json
import os
import signal
import subprocess
import sys

import pytest

import tightgap
from support import started, write_instance
from tightgap.hybrid.problems import NAMES

SIGNALS = pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["SIGINT", "SIGTERM"])
PATIENCE = 15
# From outside, a signal would race with a solver that may close the gap at once.
SIGNAL_AT_FIRST_PLAN = """
import os, sys, time, tightgap.cli
from tightgap.hybrid.engine.run import Run

def offer(run, *plan, offer=Run.offer):
    kept = offer(run, *plan)
    if run.instance.problem in sys.argv and not tightgap.cli.signals.received.is_set():
        os.kill(os.getpid(), {number})
        time.sleep(0.3)
    return kept

Run.offer, Run.closed = offer, lambda run: False
tightgap.cli.main()
"""


def stop(process, number):
    process.send_signal(number)
    document, log = process.communicate(timeout=PATIENCE)
    assert process.returncode == 130, log
    assert "Traceback" not in log
    return document


@SIGNALS
def test_while_reading(tmp_path, number):
    os.mkfifo(pipe := tmp_path / "trips.csv")
    # Opening a pipe waits for its reader.
    with started("solve", "crew", pipe, "--json") as solve, pipe.open("w"):
        assert stop(solve, number) == ""


@SIGNALS
def test_while_compiling(tmp_path, number):
    source = write_instance(tightgap.generate("pdptw", 50), tmp_path)
    cold = os.environ | {"TIGHTGAP_CACHE": str(tmp_path / "cache")}
    with started("solve", "pdptw", *source, "--json", env=cold) as solve:
        next(line for line in solve.stderr if line.startswith("Compiling"))
        document = json.loads(stop(solve, number))
    assert document["stop_reason"] == "interrupted"
    assert document["objectives"][0]["bound"] > 0


def test_while_solving_the_best_plan_is_written(tmp_path, problem):
    number = (signal.SIGINT, signal.SIGTERM)[NAMES.index(problem) % 2]
    instance = tightgap.generate(problem, 60)
    source = write_instance(instance, tmp_path / "in")
    script = SIGNAL_AT_FIRST_PLAN.format(number=int(number))
    command = [sys.executable, "-c", script, "solve", problem, *source, "--json", "--out", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, timeout=900)
    assert done.returncode == 130, done.stderr
    document = json.loads(done.stdout)
    assert document == json.loads((tmp_path / "result.json").read_text())
    assert document["stop_reason"] == "interrupted"
    assert tightgap.check(instance, document).feasible


def test_while_saving_the_files_are_finished_first(cli, tmp_path, monkeypatch):
    def interrupted_fsync(descriptor):
        monkeypatch.setattr(os, "fsync", fsync)
        signal.raise_signal(signal.SIGINT)

    fsync, signals = os.fsync, tightgap.cli.signals
    source = write_instance(tightgap.generate("vehicles", 10), tmp_path / "in")
    monkeypatch.setattr(os, "fsync", interrupted_fsync)
    handler = signal.signal(signal.SIGINT, signals._interrupt)
    try:
        done = cli("solve", "vehicles", *source, "--json", "--out", tmp_path)
    finally:
        signal.signal(signal.SIGINT, handler)
        signals.received.clear()
    assert json.loads(done.stdout) == json.loads((tmp_path / "result.json").read_text())


def test_in_python_ctrl_c_returns_the_result_so_far():
    def press(progress):
        if progress.objectives[0].value is not None:
            raise KeyboardInterrupt

    instance = tightgap.generate("ctsp", 1500)
    result = tightgap.solve(instance, time_limit=600, progress=press)
    assert result.stop_reason == "interrupted"
    assert tightgap.check(instance, result).feasible
