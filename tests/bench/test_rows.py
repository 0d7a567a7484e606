"""The stored rows, the reference file and the tables, with no solver."""

import json
from pathlib import Path
from types import SimpleNamespace

import pytest

from tightgap import InputError
from tightgap.hybrid.bench.reference import read_reference
from tightgap.hybrid.bench.rows import append_row, fingerprint, load_rows
from tightgap.reports.bench import BenchReport

FORMAT_1 = Path(__file__).with_name("format_1.jsonl")
"""As the first release writes it. Never edit it: a new format gets a new file."""


def test_format_1_opens_with_every_field():
    stored = [json.loads(line) for line in FORMAT_1.read_text().splitlines()]
    for row, document in zip(load_rows(FORMAT_1), stored, strict=True):
        assert document.items() <= json.loads(json.dumps(row.to_dict())).items()


def test_fingerprints_never_change_and_follow_content(tmp_path):
    for name in ("first", "moved"):
        (tmp_path / name).write_text("trips")
    assert fingerprint(tmp_path / "first", "generic", {"a": "1"}) == "76e8720dab8116e3"
    assert fingerprint(tmp_path / "moved", "generic", {"a": "1"}) == "76e8720dab8116e3"
    settings = {"deadheads": str(tmp_path / "moved")}
    before = fingerprint(tmp_path / "first", None, settings)
    (tmp_path / "moved").write_text("other")
    assert fingerprint(tmp_path / "first", None, settings) != before


def test_unknown_fields_are_ignored_and_a_newer_format_is_refused(tmp_path):
    path = tmp_path / "runs.jsonl"
    path.write_text(FORMAT_1.read_text().replace('"seed"', '"added": 1, "seed"'))
    assert load_rows(path) == load_rows(FORMAT_1)
    path.write_text(FORMAT_1.read_text().replace('"format": 1', '"format": 2'))
    with pytest.raises(InputError, match=r"line 1: .* Upgrade"):
        load_rows(path)


@pytest.mark.parametrize(("cut", "whole"), [(1, 3), (2, 2), (40, 2)])
def test_a_line_cut_short_is_replaced_by_the_next_row(tmp_path, cut, whole):
    path, rows = tmp_path / "runs.jsonl", load_rows(FORMAT_1)
    path.write_bytes(FORMAT_1.read_bytes()[:-cut])
    assert load_rows(path) == rows[:whole]
    append_row(path, new := rows[0].model_copy(update={"seed": 9}))
    assert load_rows(path) == [*rows[:whole], new]


def test_the_table_takes_the_best_run_by_priority_and_the_best_bound_of_any():
    report = BenchReport(load_rows(FORMAT_1), {"a": {"distance": 100}})
    vehicles, distance = report.lines
    assert (vehicles.best, vehicles.mean, vehicles.bound, vehicles.reference) == (3, 3.5, 3, None)
    assert (distance.best, distance.mean, distance.bound, distance.peak_mb) == (120, 110, 80, 250)
    assert (distance.stdev, distance.mean_gap) == pytest.approx((200**0.5, 0.3))
    assert (distance.best_to_reference, distance.mean_to_reference) == pytest.approx((0.2, 0.1))
    assert "a, exact: refused. Too large." in report.text()


def test_totals_leave_out_an_instance_that_one_method_failed_on():
    first = load_rows(FORMAT_1)[0]
    runs = [("a", "x"), ("b", "x"), ("c", "x"), ("a", "y"), ("b", "y")]
    report = BenchReport([first.model_copy(update={"instance": i, "method": m}) for i, m in runs], {})
    assert [(line.method, line.best) for line in report.totals] == [
        ("x", 8),
        ("x", 200),
        ("y", 8),
        ("y", 200),
    ]
    assert "cover the 2 of 3 instances" in report.text()


def reference(tmp_path, text, file="lc101.txt", **settings):
    (tmp_path / "known.csv").write_text(text)
    instance = SimpleNamespace(name="inside", objectives=("vehicles", "cost"))
    return read_reference(tmp_path / "known.csv", [(Path(file), instance)], settings)[0]


def test_reference_rows_are_found_by_name_file_and_settings(tmp_path):
    assert reference(tmp_path, "Instance;Vehicles;Cost\nLC101;10;828,94") == {"vehicles": 10, "cost": 828.94}
    assert reference(tmp_path, "name,file,best known\nx,set/lc101.txt,5\ninside,,6") == {"cost": 5}
    assert reference(tmp_path, "instance,crews,optimal_cost\ninside,1,7\ninside,2,8", crews="2") == {
        "cost": 8
    }


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("instance,cost\nlc101,7\nlc101,8", "line 3.*other values on line 2"),
        ("instance,cost\nother,7", "no row is for any"),
        ("instance,length\nlc101,7", "no column is headed vehicles or cost"),
    ],
)
def test_a_useless_reference_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        reference(tmp_path, text)
