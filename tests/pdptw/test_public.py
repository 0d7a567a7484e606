import csv
import json

import numpy as np
import pytest

import tightgap
from support import public, tightgap_cli


def best_known(folder):
    with public(f"pdptw/{folder}/best_known.csv").open() as file:
        return {
            row["instance"]: (int(row["vehicles"]), float(row["distance"])) for row in csv.DictReader(file)
        }


@pytest.mark.parametrize(
    ("folder", "instances", "count"), [("lilim", "lilim/100", 56), ("sartori", "sartori", 25)]
)
def test_the_checker_reproduces_every_published_value(folder, instances, count):
    plans, known = sorted(public(f"pdptw/{folder}/solutions").iterdir()), best_known(folder)
    assert len(plans) == count
    for plan in plans:
        check = tightgap.check(tightgap.read("pdptw", public(f"pdptw/{instances}/{plan.stem}.txt")), plan)
        assert check.feasible
        assert tuple(check.values.values()) == pytest.approx(known[plan.stem], abs=0.0051)


@pytest.mark.parametrize(
    "name", ["lc106", "lc202", "lr102", "lr110", "lr201", "lrc102", "lrc106", "bar-n100-4"]
)
def test_no_bound_exceeds_a_best_known_value(name):
    folder = "sartori" if "-" in name else "lilim"
    instance = tightgap.read("pdptw", next(public(f"pdptw/{folder}").rglob(f"{name}.txt")))
    start = public(f"pdptw/{folder}/solutions/{name}.sol")
    result = tightgap.solve(instance, method="exact", start=start, iterations=150, threads=1)
    for objective, value in zip(result.objectives, best_known(folder)[name], strict=True):
        assert 0.6 * value < objective.bound <= value + 0.0051


def test_a_ropke_instance_is_proved_under_its_cutoff():
    result = tightgap.solve(tightgap.read("pdptw", public("pdptw/ropke/AA30.txt")))
    assert (result.status, result.objective("vehicles").value) == ("optimal", 3)
    assert 1119.1 < result.objective("distance").value <= 1119.2


def test_vroom_json_reads_as_the_file_that_it_was_made_from():
    converted = tightgap.read("pdptw", public("pdptw/vroom/bar-n100-1.json"))
    original = tightgap.read("pdptw", public("pdptw/sartori/bar-n100-1.txt"))
    assert converted.ids[1:] == original.ids[1:]
    for field in ("travel", "early", "late", "service"):
        assert np.array_equal(getattr(converted, field), 60 * getattr(original, field))


def test_gap_proves_the_published_lc101_and_check_names_a_swapped_pair(tmp_path):
    instance, plan = public("pdptw/lilim/100/lc101.txt"), public("pdptw/lilim/solutions/lc101.sol")
    assert tightgap.gap(tightgap.read("pdptw", instance), plan).status == "optimal"
    (tmp_path / "swapped.sol").write_text(plan.read_text().replace(": 5 3 7 ", ": 7 3 5 "))
    checked = tightgap_cli("check", "pdptw", instance, tmp_path / "swapped.sol", "--json")
    first = json.loads(checked.stdout)["violations"][0]
    assert (checked.returncode, first["rule"], first["ids"]) == (1, "precedence", ["5", "7"])
