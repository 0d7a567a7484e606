"""Killed runs, full disks and unwritable places never cost a file."""

import errno
import json
import os
import resource
import subprocess
from pathlib import Path

import pytest

import tightgap
from support import EXAMPLES, ROOT, started, write_instance
from tightgap.hybrid.bench.rows import append_row, load_rows
from tightgap.reports.output import OutputFolder


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def disk_full(*_):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


@pytest.fixture
def source(tmp_path):
    return write_instance(tightgap.generate("vehicles", 40), tmp_path / "in")


@pytest.fixture
def long_run(tmp_path, monkeypatch):
    monkeypatch.setattr("tightgap.reports.output._SAVE_EVERY", 0.0)
    (source,) = write_instance(tightgap.generate("ctsp", 1000), tmp_path / "in")
    tightgap.solve(tightgap.generate("ctsp", 100), method="heuristic", iterations=1)
    return ["solve", "ctsp", source, "--method", "heuristic", "--time-limit", 2, "--out", tmp_path]


def test_a_run_that_dies_leaves_its_last_saved_plan(cli, long_run, tmp_path, monkeypatch):
    def save_and_die(folder, progress):
        save(folder, progress)
        if progress.objectives[0].value is not None:
            raise MemoryError

    save = OutputFolder.save_now_and_then
    monkeypatch.setattr(OutputFolder, "save_now_and_then", save_and_die)
    assert "memory ran out" in cli(*long_run).stderr
    saved = tightgap.Result.load(tmp_path / "result.json")
    assert saved.stop_reason == "running"
    assert tightgap.check(tightgap.read("ctsp", long_run[2]), saved).feasible


def test_a_full_disk_does_not_end_the_run_and_the_plan_is_still_printed(cli, long_run, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "fsync", disk_full)
    done = cli(*long_run, "--json")
    assert done.returncode == 2
    assert "warning:" in done.stderr
    assert "No space left" in done.stderr.splitlines()[-1]
    assert json.loads(done.stdout)["stop_reason"] == "time limit"
    assert contents(tmp_path) == {}


def test_a_write_that_fails_halfway_leaves_the_old_files(cli, source, tmp_path):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))

    assert cli("solve", "vehicles", *source, "--out", tmp_path).returncode == 0
    before = contents(tmp_path)
    with started("solve", "vehicles", *source, "--out", tmp_path, preexec_fn=small_disk) as solve:
        _, log = solve.communicate(timeout=300)
    assert solve.returncode == 2
    assert "result.json: cannot be written" in log
    assert contents(tmp_path) == before


def test_a_row_that_does_not_fit_is_taken_back(tmp_path, monkeypatch):
    first, second, _ = load_rows(ROOT / "tests" / "bench" / "format_1.jsonl")
    append_row(path := tmp_path / "runs.jsonl", first)
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(tightgap.InputError, match="No space left"):
        append_row(path, second)
    assert load_rows(path) == [first]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_standard_output_is_an_error_without_a_traceback():
    with open("/dev/full", "w") as full, started("rules", stdout=full, stderr=subprocess.PIPE) as command:
        _, log = command.communicate(timeout=60)
    assert (command.returncode, log.count("\n")) == (2, 1), log


@pytest.mark.parametrize("command", ["solve", "gap", "bench"])
def test_an_unwritable_out_is_found_before_solving(cli, source, monkeypatch, command):
    monkeypatch.setattr("tightgap.hybrid.api.supervise", pytest.fail)
    done = cli(command, "vehicles", *source, "--out", source[0] / "inside a file")
    assert (done.returncode, done.stdout) == (2, "")
    assert "Choose another --out" in done.stderr


def test_no_input_is_overwritten_whatever_its_name(cli, source, tmp_path):
    assert cli("solve", "vehicles", *source, "--out", tmp_path).returncode == 0
    table = next(path for path in sorted(tmp_path.glob("*.csv")))
    source[0].replace(table)
    before = contents(tmp_path)
    start = ["--start", tmp_path / "result.json"]
    assert cli("solve", "vehicles", table, *source[1:], *start, "--out", tmp_path).returncode == 0
    after = contents(tmp_path)
    assert [after[name] for name in (table.name, "result.json")] == [
        before[table.name],
        before["result.json"],
    ]
    assert {"result.new.json", f"{table.stem}.new.csv"} <= after.keys()


def test_a_file_that_a_setting_names_is_an_input_too(cli, source, tmp_path):
    assert cli("solve", "vehicles", *source, "--out", tmp_path).returncode == 0
    table, text = next(iter(sorted(tmp_path.glob("*.csv")))), "from_stop,to_stop,minutes\nA,B,5\n"
    table.write_text(text)
    assert cli("solve", "vehicles", *source, "--set", f"deadheads={table}", "--out", tmp_path).returncode == 0
    assert table.read_text() == text


@pytest.mark.parametrize("name", ["result.json", "blocks.csv", "report.html"])
def test_a_file_that_cannot_be_replaced_gets_another_name_and_stops_nothing(cli, source, tmp_path, name):
    (tmp_path / "out" / name).mkdir(parents=True)
    done = cli("solve", "vehicles", *source, "--out", tmp_path / "out")
    other = name.replace(".", ".new.")
    assert done.returncode == 0
    assert contents(tmp_path / "out").keys() == {"result.json", "blocks.csv", "report.html"} - {name} | {
        other
    }
    assert f"The new one is {other}" in done.stderr


def test_a_plan_writes_every_file_though_some_names_are_taken(cli, tmp_path):
    def files_of(folder):
        arguments = ["--iterations", 1, "--threads", 1, "--set", "weeks=1", "--out", folder]
        assert cli("plan", EXAMPLES / "feed.zip", *arguments).returncode == 0
        return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}

    usual, taken = files_of(tmp_path / "usual"), tmp_path / "taken"
    for name in ("weekday/duties.csv", "plan.xlsx"):
        (taken / name).mkdir(parents=True)
    (taken / "tods").write_text("mine")
    written = files_of(taken)
    assert {name.replace(".new", "") for name in written} == usual | {"tods"}
    assert {"weekday/duties.new.csv", "plan.new.xlsx", "tods.new/run_events.txt"} <= written
