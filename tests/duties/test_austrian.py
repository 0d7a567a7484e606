"""The Austrian benchmark's files, under the preset `austria`."""

import csv
import json
import zipfile

import pytest

import tightgap
from support import public


def legs(*rows):
    keys = ("tour", "start", "end", "startPos", "endPos")
    return {
        "legs": [dict(zip(keys, row, strict=True)) for row in rows],
        "distances": {"0": {"0": 10.0, "1": 25.0}, "1": {"0": 25.0, "1": 10.0}},
        "extra": {"0": {"startWork": 15, "endWork": 10}, "1": {"startWork": 0, "endWork": 0}},
    }


def read(tmp_path, document):
    (path := tmp_path / "any name").write_text(json.dumps(document))
    return tightgap.read("crew", path, rules="austria")


def test_a_file_is_known_by_its_content_and_its_legs_by_their_index(tmp_path):
    result = tightgap.solve(read(tmp_path, legs((7, 400, 500, 0, 1), (8, 530, 600, 0, 0))))
    assert [duty["trips"] for duty in result.solution["duties"]] == [["0", "1"]]
    spread, ride, change = 610 - 385, 25, 30
    assert [(item.name, item.value) for item in result.objectives] == [
        ("cost", 2 * 390 + spread + ride + change)
    ]
    assert result.status == "optimal"


@pytest.mark.parametrize(
    ("document", "said"),
    [
        (legs((1, 500, 400, 0, 0)), "leg 0 ends before it starts"),
        (legs((1, 400, 500, 0, 2)), "no entry from 0 to 2"),
        (legs((1, "soon", 500, 0, 0)), "start"),
        ({"tours": []}, 'no "legs"'),
    ],
)
def test_a_faulty_file_is_refused_with_the_cause(tmp_path, document, said):
    with pytest.raises(tightgap.InputError, match=said):
        read(tmp_path, document)


def test_every_published_plan_has_its_published_cost(tmp_path):
    zipfile.ZipFile(public("crew/bdsp/instances.zip")).extractall(tmp_path)
    plans = json.loads(public("crew/bdsp/solutions.json").read_text())
    rows = list(csv.DictReader(public("crew/bdsp/reference.csv").read_text().splitlines()))
    assert len(rows) == 21
    for row in rows:
        instance = tightgap.read("crew", next(tmp_path.rglob(f"{row['instance']}.json")), rules="austria")
        plan = {"duties": [{"trips": list(map(str, duty))} for duty in plans[row["instance"]]]}
        check = tightgap.check(instance, plan)
        assert check.feasible
        assert check.values["cost"] == pytest.approx(int(row["solution_file_value"]), abs=1e-6)
