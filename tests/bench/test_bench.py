import csv
import json
import os
import signal

import pytest

import tightgap
from support import started, wait_until, write_instance


@pytest.fixture
def source(tmp_path):
    return write_instance(tightgap.generate("ctsp", 300), tmp_path)[0]


def stored(folder):
    return [json.loads(line) for line in (folder / "runs.jsonl").read_text().splitlines()]


def test_each_run_has_a_row_and_a_legal_plan_and_a_rerun_adds_only_what_is_new(cli, source, tmp_path):
    out, known = tmp_path / "out", tmp_path / "known.csv"
    known.write_text(f"instance,length\n{source.stem},1000\n")
    command = ["bench", "ctsp", source, "--iterations", 1, "--reference", known, "--out", out]
    first = cli(*command, "--methods", "heuristic", "--seeds", 2)
    assert first.returncode == 0, first.stderr
    assert "mean vs ref" in first.stdout
    before = stored(out)

    second = cli(*command, "--methods", "heuristic", "ils-vnd-p", "--seeds", 2, "--jobs", 2, "--json")
    assert "2 of 4 runs are already" in second.stderr
    assert stored(out)[:2] == before
    assert len(stored(out)) == len(json.loads(second.stdout)["runs"]) == 4
    instance = tightgap.read("ctsp", source)
    for row in csv.DictReader((out / "runs.csv").read_text().splitlines()):
        length = tightgap.check(instance, out / row["result"]).values["length"]
        assert float(row["length_bound"]) <= float(row["length_value"]) == length
        assert float(row["length_gap_to_reference"]) == pytest.approx(length / 1000 - 1)
        assert float(row["peak_mb"]) > 10

    write_instance(tightgap.generate("ctsp", 301), tmp_path / "changed")[0].replace(source)
    assert "already" not in cli(*command, "--methods", "heuristic").stderr


def test_ctrl_c_keeps_whole_runs_only_and_the_same_command_resumes(cli, source, tmp_path):
    out = tmp_path / "out"
    command = ["bench", "ctsp", source, "--methods", "heuristic", "--seeds", 4, "--time-limit", 0.3]
    with started(*command, "--out", out, "--json") as bench:
        wait_until((out / "runs.jsonl").exists)
        os.killpg(bench.pid, signal.SIGINT)
        document, log = bench.communicate(timeout=30)
    assert bench.returncode == 130
    assert "Traceback" not in log
    assert len(json.loads(document)["runs"]) < 4
    assert cli(*command, "--out", out).returncode == 0
    assert [(row["seed"], row["stop_reason"]) for row in stored(out)] == [(n, "time limit") for n in range(4)]


@pytest.mark.parametrize(
    ("mistake", "advice"),
    [
        (["--methods", "hybird"], 'Did you mean "hybrid"'),
        (["--seeds", 0], "one seed"),
        (["--jobs", 0], "1 or more"),
        (["--time-limit", "inf"], "number of seconds"),
        (["absent.csv"], "no such file"),
    ],
)
def test_mistakes_are_found_before_any_run(cli, source, tmp_path, mistake, advice):
    done = cli("bench", "ctsp", source, *mistake, "--out", tmp_path / "out")
    assert (done.returncode, done.stdout) == (2, "")
    assert advice in done.stderr
    assert not (tmp_path / "out" / "runs.jsonl").exists()


def test_a_pattern_that_the_shell_left_alone_is_expanded(cli, tmp_path):
    for name in ("a", "b", "[c]"):
        (tmp_path / f"{name}.csv").write_text("id,x,y\n1,0,0\n2,3,4\n3,0,4\n")
    options = ["--iterations", 1, "--out", tmp_path / "out"]
    assert cli("bench", "ctsp", tmp_path / "?.csv", tmp_path / "[c].csv", *options).returncode == 0
    assert [row["instance"] for row in stored(tmp_path / "out")] == ["a", "b", "[c]"]
    assert "no file matches" in cli("bench", "ctsp", tmp_path / "*.tsp", *options).stderr
