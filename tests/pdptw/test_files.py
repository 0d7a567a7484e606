import io
import json

import numpy as np
import pandas as pd
import pytest

import tightgap
from oracles.pdptw import tiny_instance
from support import EXAMPLES
from tightgap.instances.pdptw import files
from tightgap.reports.output import OutputFolder

REQUESTS = """Order,Weight,From,Pickup from,Pickup until,To,Delivery by,Service
depot,,Yard,7:00,12:00,,,
=1+1,2,Mill,8:00,8:30,Old Town,9:00,5
b 2%,1.5,Old Town,,,Yard,,0:10
"""
SQUARE = "from,Yard,Mill,Old Town\nYard,0,10,30\nMill,12,,7\nOld Town,25,8,0\n"
PAIRS = """from,to,minutes,km
Yard,Mill,10,1\nYard,Old Town,30,2\nMill,Yard,12,3\nMill,Old Town,7,4\nOld Town,Yard,25,5\nOld Town,Mill,8,6
"""


def saved(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def dispatched(folder, requests=REQUESTS, matrix=SQUARE, **settings):
    matrix = saved(folder, "travel.csv", matrix)
    return tightgap.read("pdptw", saved(folder, "requests.csv", requests), matrix=matrix, **settings)


def shipments(vehicle=None, shipment=None, step=None, **top):
    pickup = {"id": 7, "location_index": 1, "service": 5, "time_windows": [[10, 90]]} | (step or {})
    return {
        "vehicles": [{"id": 1, "start_index": 0, "end_index": 0, "capacity": [4]} | (vehicle or {})],
        "shipments": [
            {"amount": [3], "pickup": pickup, "delivery": {"id": 7, "location_index": 2}} | (shipment or {})
        ],
        "matrices": {"car": {"durations": [[0, 1, 2], [3, 0, 4], [5, 6, 0]]}},
    } | top


def test_a_dispatchers_table_with_a_square_matrix(tmp_path):
    instance = dispatched(tmp_path, capacity=3, fleet=2)
    assert instance.ids == ("depot", "=1+1-P", "b 2%-P", "=1+1-D", "b 2%-D")
    assert instance.early.tolist() == [420, 480, 0, 0, 0]
    assert instance.late.tolist() == [720, 510, np.inf, 540, np.inf]
    assert instance.service.tolist() == [0, 5, 10, 5, 10]
    assert instance.load.tolist() == [0, 2, 1.5, -2, -1.5]
    assert instance.travel[:2].tolist() == [[0, 10, 30, 30, 0], [12, 0, 7, 7, 12]]
    assert (instance.capacity, instance.fleet) == (3, 2)


def test_a_matrix_of_pairs_and_data_frames(tmp_path):
    frames = [pd.read_csv(io.StringIO(text)) for text in (REQUESTS, PAIRS)]
    instance = tightgap.read("pdptw", frames[0], matrix=frames[1])
    assert np.array_equal(instance.travel, dispatched(tmp_path).travel)
    assert instance.distance[1].tolist() == [3, 0, 4, 4, 3]


def test_coordinates_and_a_speed(tmp_path):
    flat = saved(tmp_path, "flat.csv", "id,pickup_x,pickup_y,delivery_x,delivery_y\na,3,4,3,0\n")
    instance = tightgap.read("pdptw", flat, depot="0,0", speed=30)
    assert (instance.distance[0, 1], instance.travel[0, 1]) == (5, 10)
    globe = saved(tmp_path, "globe.csv", "id,from_lat,from_lon,to_lat,to_lon\na,61,10,60,10\n")
    instance = tightgap.read("pdptw", globe, depot="60,10")
    assert instance.distance[0].tolist() == pytest.approx([0, 111.195 * 1.3, 0], abs=1e-3)
    assert any("25 km/h" in sentence for sentence in instance.assumptions)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("8:00,8:30", "8:00,7:30", "requests.csv, line 3: the pickup window closes before it opens"),
        ("b 2%", "=1+1", r"line 4: request =1\+1 is also on line 3"),
        ("2,Mill", "2,Mil", 'line 3: the place "Mil" has no row in travel.csv'),
        ("1.5", "-1", "line 4: load is negative"),
        ("depot,,Yard,7:00,12:00,,,\n", "", "there is no depot"),
        ("Mill,12,", "Mill,,", 'nothing gives the minutes from "Mill" to "Yard"'),
    ],
)
def test_faults_in_tables_are_named(tmp_path, old, new, message):
    with pytest.raises(tightgap.InputError, match=message):
        dispatched(tmp_path, REQUESTS.replace(old, new), SQUARE.replace(old, new))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 1000000000 9 9 9\n", "more than the limit of 5,000"),
        ("2 9 1\n0 0 0 0 0 9 0 0 0\n1 0 0 1 0 9 0 0 2\n", "line 3: node 1 has no partner"),
        ("2 9 1\n0 0 0 0 0 nine 0 0 0\n", "line 2: a value is not a number"),
        ("1 0 90 5 30\n0 0 0 0 0 0 90\n", "ride time"),
    ],
)
def test_faults_in_benchmark_files_are_named(tmp_path, text, message):
    with pytest.raises(tightgap.InputError, match=message):
        tightgap.read("pdptw", saved(tmp_path, "broken.txt", text))


def test_vroom_ids_and_an_open_route():
    instance = tightgap.read("pdptw", shipments(vehicle={"end_index": None}))
    check = tightgap.check(instance, {"routes": [{"stops": ["7-P", "7-D"]}]})
    assert (check.feasible, check.values["distance"], instance.fleet) == (True, 5, 1)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"jobs": [{"id": 1}]}, "jobs"),
        ({"vehicle": {"breaks": [{"id": 1}]}}, "breaks"),
        ({"vehicle": {"max_tasks": 4}}, "max_tasks"),
        ({"vehicle": {"costs": {"fixed": 10}}}, "fixed"),
        ({"vehicle": {"capacity": [4, 4]}}, "capacity"),
        ({"shipment": {"skills": [1]}}, "skills"),
        ({"shipment": {"priority": 5}}, "priority"),
        ({"step": {"setup": 60}}, "setup"),
        ({"step": {"time_windows": [[0, 1], [5, 9]]}}, "time_windows"),
        ({"step": {"servcie": 1}}, "servcie"),
        ({"vehicles": [{"id": 1, "start_index": 0}, {"id": 2, "start_index": 1}]}, "start_index"),
    ],
)
def test_vroom_fields_that_would_be_ignored_are_refused_by_name(changes, field):
    with pytest.raises(tightgap.InputError, match=field):
        tightgap.read("pdptw", json.loads(json.dumps(shipments(**changes))))


def test_plans_are_written_with_their_times_and_read_back(tmp_path):
    instance = dispatched(tmp_path)
    plan = instance.solution([[1, 3, 2, 4]])
    table, route_file = OutputFolder(tmp_path).write(files.solution_files(instance, plan))
    assert (
        table.read_text().splitlines()[2]
        == "V01,2,'=1+1-D,'=1+1,delivery,Old Town,00:00,09:00,08:12,0,08:12,08:17,0"
    )
    for path in (table, route_file):
        assert instance.nodes(files.read_solution(instance, path)) == [(1, 3, 2, 4)]


@pytest.mark.parametrize(
    "instance",
    [
        tightgap.generate("pdptw", 5),
        tightgap.read("pdptw", EXAMPLES / "pdptw.csv"),
        *map(tiny_instance, range(6)),
    ],
)
def test_instances_are_written_without_loss(tmp_path, instance):
    instance = instance.subset(instance.requests[:1] + instance.requests[2:])
    again = tightgap.read("pdptw", OutputFolder(tmp_path).write(files.instance_files(instance))[0])
    assert (again.ids[1:], again.most_routes, again.horizon) == (
        instance.ids[1:],
        instance.most_routes,
        instance.horizon,
    )
    for field in ("distance", "travel", "early", "service", "load"):
        assert getattr(again, field).ravel()[1:].tolist() == getattr(instance, field).ravel()[1:].tolist()
