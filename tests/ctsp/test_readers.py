import math

import numpy as np
import pandas as pd
import pytest

import tightgap
from support import EXAMPLES, ROOT, public, write_instance
from tightgap.hybrid.ctsp import PROBLEM
from tightgap.instances.ctsp.checker import leg_lengths
from tightgap.instances.ctsp.metrics import METRICS
from tightgap.instances.tables import csv_text

TABLES = ROOT / "tests" / "cases" / "tables"
POINTS = "DIMENSION : 4\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\n4 0 4\n"
RECTANGLE = [[0, 3, 5, 4], [3, 0, 4, 5], [5, 4, 0, 3], [4, 5, 3, 0]]
MATRIX = "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {}\nEDGE_WEIGHT_SECTION\n{}\nEOF\n"


@pytest.fixture
def read(tmp_path):
    def from_text(text, name="input.txt", **settings):
        (tmp_path / name).write_bytes(text.encode("latin-1"))
        return tightgap.read("ctsp", tmp_path / name, **settings)

    return from_text


@pytest.mark.parametrize(
    "text",
    [
        POINTS + "GTSP_SET_SECTION:\n1 1\n 2 -1\n2 3 4 -1\nEOF\n",
        POINTS + "CLUSTER_SECTION:\nSOURCE_VERTEX: 0\n1 0 1 -1\n2 2 3 -1\nEOF\n",
        "NOME: S\xe3o\r\n"
        "SE\xc7\xc3O_COORDENADAS_V\xc9RTICES: x y\r\n4\r\n1 0 0 1\r\n2 3 0 1\r\n3 3 4 2\r\n4 0 4 2",
        "1 0 0 1\n2 3 0 1\n3 3 4 2\n4 0 4 2\n",
        "Zone;Y;X;ID\n1;0;0;1\n1;0;3,0;2\n2;4;3;3\n2;4;0;4\n",
        "id,cluster,1,2,3,4\n1,1,,3,5,4\n2,1,3,,4,5\n3,2,5,4,,3\n4,2,4,5,3,\n",
    ],
    ids=["gtsplib", "clt", "mestria", "bare rows", "table", "matrix table"],
)
def test_every_dialect_gives_the_same_instance(read, text):
    instance = read(text)
    assert instance.ids == ("1", "2", "3", "4")
    assert instance.clusters == ("1", "1", "2", "2")
    assert instance.full_matrix().tolist() == RECTANGLE


@pytest.mark.parametrize(
    ("layouts", "numbers"),
    [
        (("UPPER_ROW", "LOWER_COL"), "1 2 3 4 5 6"),
        (("LOWER_ROW", "UPPER_COL"), "1 2 4 3 5 6"),
        (("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), "0 1 2 3 0 4 5 0 6 0"),
        (("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), "0 1 0 2 4 0 3 5 6 0"),
        (("FULL_MATRIX",), "999 1 2 3 1 999 4 5 2 4 999 6 3 5 6 999"),
    ],
)
def test_matrix_layouts(read, layouts, numbers):
    for layout in layouts:
        matrix = read(MATRIX.format(layout, numbers)).matrix
        assert matrix.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


def test_a_pasted_header_gives_way_to_the_rows_with_a_warning(read):
    instance = read("DIMENSAO VERTICES : 262\nTIPO_PESOS_ARESTAS : EUC_2D\n2\n1 0 0 1\n2 3 0 1\n")
    assert instance.assumptions[0] == "The header says 262 vertices; the 2 listed are used."


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (POINTS + "GTSP_SET_SECTION\n1 1 2 -1\n2 4 -1\n", "vertex 3 is in no cluster"),
        (POINTS + "GTSP_SET_SECTION\n1 1 2 3 -1\n2 3 4 -1\n", "line 10: vertex 3 is in clusters 1 and 2"),
        (POINTS + "GTSP_SET_SECTION\n1 1 2 3 4 5 -1\n", "line 9: cluster 1 lists 5"),
        (POINTS.replace("4 0 4\n", ""), "line 1: DIMENSION is 4, but 3"),
        (POINTS.replace("3 3 4", "2 3 4"), "line 6: vertex 2 is also on line 5"),
        (POINTS.replace("3 3 4", "3 3 4o"), 'line 6: "4o" is not a number'),
        (POINTS.replace("EUC_2D", "EUC2D"), 'Did you mean "euc_2d"'),
        (POINTS + "FIXED_EDGES_SECTION\n1 2\n-1\n", "no use for a FIXED_EDGES_SECTION"),
        ("1 0 0 1\n2 3 0\n", "line 2: vertex 2 has 3 values"),
        (MATRIX.format("UPPER_ROW", "1 2 3\n4 5"), "line 6: the matrix ends after 5 numbers"),
        (MATRIX.format("UPPER_ROW", "1 2 3 4 -5 6"), "from 2 to 4 is -5"),
        (MATRIX.format("UPPER_ROW", "1").replace(": 4", ": 1000000000"), "past the limit of 5,000"),
        ("id,x,y,cluster\na,0,0,1\nb,1,1,\n", "line 3: vertex b is in no cluster"),
        ("id,x,y,cluster\na,0,0,1\na,0,0,2\n", "line 3: vertex a is also on line 2"),
        ("id,x,y\na,1,2\nb,3,4\nTotal,4,6\n", "line 4: .* a row of totals"),
        ("id,lat,lon,cluster\na,91,0,1\n", "line 2: lat is 91"),
        ("id,cluster,a\na,1,0\nb,1,3\n", '"b" has none'),
        ("", "there are no vertices"),
    ],
)
def test_bad_input_is_refused_with_its_place(read, text, message):
    with pytest.raises(tightgap.InputError, match=message):
        read(text)


def test_a_users_own_distances_are_not_rounded(read):
    assert read("id,x,y\na,0,0\nb,1,1\n").full_matrix()[0, 1] == math.sqrt(2)
    assert read("id,x,y\na,0,0\nb,1,1\n", distance="euc_2d").full_matrix()[0, 1] == 1
    assert read("id,lat,lon\na,0,0\nb,0,90\n").full_matrix()[0, 1] == pytest.approx(6371 * math.pi / 2)


def test_clusters_that_differ_only_in_spelling_get_a_warning():
    instance = tightgap.read("ctsp", TABLES / "cluster_case.csv")
    assert len(set(instance.clusters)) == 4
    warning = 'Clusters spelled differently are different clusters: "North" and "north".'
    assert instance.assumptions == (warning,)
    assert tightgap.read("ctsp", RECTANGLE, clusters=["north", "North", "+", "-"]).assumptions == (warning,)


@pytest.mark.parametrize("header", ["delivery_id", "Delivery ID", "deliveryId", "DELIVERYID", "trip_id"])
def test_the_one_column_that_ends_in_id_is_the_id(read, header):
    assert read(f"Sorted by ID\n{header},x,y,paid\nDavid,0,0,no\nb,1,1,no\n", "a.csv").ids == ("David", "b")


def test_an_id_column_is_never_guessed_among_several_nor_over_a_known_one(read, tmp_path):
    instance = tightgap.read("ctsp", TABLES / "delivery_id.csv")
    assert (instance.ids, instance.metric) == (("1", "2", "3"), "GREAT_CIRCLE")
    (tmp_path / "own.csv").write_text("delivery_id\n3\n1\n2\n")
    assert tightgap.check(instance, tmp_path / "own.csv").feasible
    assert read("order_id,name,x,y\n1,a,0,0\n", "a.csv").ids == ("a",)
    for header in ("order_id,customer_id", "valid,grid"):
        with pytest.raises(tightgap.InputError, match="no column is headed id"):
            read(f"{header},x,y\n1,2,0,0\n", "a.csv")


def test_other_tables_take_such_an_id_unless_it_names_something_else():
    times = {"start_time": ["06:00"], "end_time": ["07:00"]}
    assert tightgap.solve(tightgap.read("vehicles", pd.DataFrame({"leg_id": ["a"], **times}))).solution
    with pytest.raises(tightgap.InputError, match="no column is headed trip_id"):
        tightgap.read("vehicles", pd.DataFrame({"driver_id": ["a"], **times}))


def test_the_result_names_a_metric_that_rounds():
    rounded = tightgap.solve(tightgap.read("ctsp", TABLES / "rounding.tsp"), threads=1)
    exact = tightgap.solve(tightgap.read("ctsp", TABLES / "rounding.tsp", distance="EUCLIDEAN"), threads=1)
    assert (rounded.objectives[0].value, round(exact.objectives[0].value, 2)) == (20, 20.23)
    assert "EUC_2D: straight lines, each rounded to the nearest whole number" in rounded.assumptions[-1]
    assert not any("rounded" in sentence for sentence in exact.assumptions)


def test_another_distance_reads_the_coordinates_as_the_file_means_them(read):
    flat = tightgap.read("ctsp", TABLES / "z3.tsp", distance="EUC_2D")
    assert (set(flat.clusters), flat.length_of(np.arange(4))) == ({"1"}, 400)
    assert "z coordinates are left out" in flat.assumptions[0]
    assert "z column is left out" in read("id,x,y,z,cluster\na,0,0,0,1\n").assumptions[0]
    globe = tightgap.read("ctsp", TABLES / "geo.tsp", distance="GREAT_CIRCLE")
    assert globe.full_matrix()[0, 1] == pytest.approx(6371 * math.radians(1 / 60))
    assert "degrees.minutes are converted" in globe.assumptions[0]


@pytest.mark.parametrize(
    ("text", "distance", "message"),
    [
        ("EDGE_WEIGHT_TYPE: EUC_2D\n1 0 0 1\n2 3 0 2\n", "EUC_3D", "line 1: EUC_3D needs a z"),
        ("EDGE_WEIGHT_TYPE: GREAT_CIRCLE\n1 0 0\n2 3 0\n", "GEO", "line 1: GEO needs degrees.minutes"),
        ("1 0 0\n2 300 0\n", "GREAT_CIRCLE", "vertex 2 is at 300, which is no latitude"),
    ],
)
def test_a_distance_that_the_coordinates_cannot_serve_is_refused(read, text, distance, message):
    with pytest.raises(tightgap.InputError, match=message):
        read(text, distance=distance)


def test_arrays_and_frames():
    labelled = pd.DataFrame(RECTANGLE, index=list("abcd"), columns=list("abcd"))
    instance = tightgap.read("ctsp", labelled, clusters={"d": "north", "c": "north", "b": 1, "a": 1})
    assert (instance.ids, instance.clusters) == (tuple("abcd"), ("1", "1", "north", "north"))
    points = tightgap.read("ctsp", [[0, 0], [3, 0], [3, 4], [0, 4]], clusters=pd.Series([1, 1, 2, 2]))
    table = tightgap.read("ctsp", pd.DataFrame({"id": list("abcd"), "x": [0, 3, 3, 0], "y": [0, 0, 4, 4]}))
    assert points.full_matrix().tolist() == table.full_matrix().tolist() == RECTANGLE


@pytest.mark.parametrize(
    ("source", "clusters", "message"),
    [
        (RECTANGLE, [1, 2], "2 clusters for 4 vertices"),
        (RECTANGLE, [1, 1, None, 2], "Vertex 2 is in no cluster"),
        (RECTANGLE, "1,1,2,2", "must be a list"),
        (RECTANGLE[:3], None, r"shape is \(3, 4\)"),
        ([[0, 1], [1]], None, "rows of equal length"),
        ([[0, math.nan], [1, 0]], None, "from 0 to 1 is nan"),
    ],
)
def test_bad_arrays_are_refused(source, clusters, message):
    with pytest.raises(tightgap.InputError, match=message):
        tightgap.read("ctsp", source, clusters=clusters)


@pytest.mark.parametrize("metric", METRICS)
def test_each_metric_agrees_with_the_checker_and_survives_a_file(metric, tmp_path):
    points = np.random.default_rng(0).uniform(-80, 80, (30, METRICS[metric].dimensions)).round(2)
    instance = tightgap.read("ctsp", points, clusters=np.arange(30) % 4, distance=metric)
    legs = instance.distances(np.arange(30), np.roll(np.arange(30), -1))
    assert legs == pytest.approx(leg_lengths(instance, list(range(30))), rel=1e-12)
    write_instance(instance, tmp_path)
    again = tightgap.read("ctsp", next(tmp_path.glob("ctsp.*")))
    assert np.array_equal(again.full_matrix(), instance.full_matrix())
    assert np.array_equal(again.cluster_of, instance.cluster_of)


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("a280", 2579),
        ("att48", 10628),
        ("bayg29", 1610),
        ("bays29", 2020),
        ("brg180", 1950),
        ("gr120", 6942),
        ("pr1002", 259045),
        ("ulysses22", 7013),
    ],
)
def test_published_tours_have_their_published_lengths(name, optimum):
    instance = tightgap.read("ctsp", public(f"ctsp/tsplib/{name}.tsp"))
    verdict = tightgap.check(instance, public(f"ctsp/tsplib/{name}.opt.tour"))
    assert verdict.feasible
    assert verdict.values == {"length": optimum}


def test_the_checker_names_each_broken_rule():
    instance = tightgap.read("ctsp", RECTANGLE, clusters=["north", "north", "south", "south"])
    assert tightgap.check(instance, {"tour": [1, 2, 3, 0]}).feasible
    split = tightgap.check(instance, {"tour": [0, 2, 1, 3]})
    assert split.values == {"length": 18}
    assert [broken.ids for broken in split.violations] == [("north", "0", "1"), ("south", "2", "3")]
    rules = [broken.rule for broken in tightgap.check(instance, {"tour": [0, 0, 2, 3, 9]}).violations]
    assert rules == ["repeated", "missing", "unknown"]


@pytest.mark.parametrize("prefix", ["", "=stop "])
def test_written_tours_read_back(prefix, tmp_path):
    frame = pd.read_csv(EXAMPLES / "ctsp.csv").sort_values("cluster")
    instance = tightgap.read("ctsp", frame.assign(id=prefix + frame["id"].astype(str)))
    tour = instance.tour_of(range(instance.size - 1, -1, -1))
    for name, content in PROBLEM.solution_files(instance, tour).items():
        (tmp_path / name).write_text(content if isinstance(content, str) else csv_text(content))
        assert PROBLEM.read_solution(instance, tmp_path / name) == tour
