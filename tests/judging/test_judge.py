"""`check`, `gap` and `bound` on plans made elsewhere."""

import json
import math

import pytest

import tightgap
from support import EXAMPLES, public
from tightgap.cli import run
from tightgap.reports.summary import check_summary

SQUARE = "id,x,y,cluster\n01,0,0,west\n02,0,3,west\n03,4,3,east\n04,4,0,east\n"


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs a command in an empty folder, with these files, and returns its status and output."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments, **files):
        for name, text in files.items():
            (tmp_path / name.replace("_", ".")).write_text(text)
        return run(list(map(str, arguments))), capsys.readouterr().out

    return call


def test_ctsp_gap_is_for_the_given_plan_and_saves_the_better_one(command):
    crossed = json.dumps({"tour": ["01", "02", "04", "03"]})
    status, out = command(
        "gap", "ctsp", "in.csv", "plan.json", "--json", "--out", "out", in_csv=SQUARE, plan_json=crossed
    )
    length = json.loads(out)["objectives"][0]
    assert (status, length["value"], length["bound"], length["gap"]) == pytest.approx((0, 16, 14, 0.125))
    assert "length 16" in command("check", "ctsp", "in.csv", "out/tour.csv")[1]
    status, out = command("gap", "ctsp", "in.csv", "out/better-tour.csv")
    assert status == 0 and "This plan is optimal" in out and "better plan" not in out


@pytest.mark.parametrize("verb", ["check", "gap"])
def test_ctsp_an_illegal_plan_exits_1_with_every_violation(command, verb):
    plan = json.dumps({"tour": [1, "03", "02", "04"]})
    status, out = command(verb, "ctsp", "in.csv", "plan.json", in_csv=SQUARE, plan_json=plan)
    assert status == 1 and "missing" in out and "unknown" in out
    assert "A spreadsheet may have turned 01 into 1" in out


def test_a_plan_for_another_input_is_recognised():
    check = tightgap.check(tightgap.generate("ctsp", 12), {"tour": list("abcdefghijkl")})
    assert "may be for another input" in check_summary(check)


def test_ctsp_bound_alone(tmp_path):
    (tmp_path / "in.csv").write_text(SQUARE)
    assert tightgap.bound(tightgap.read("ctsp", tmp_path / "in.csv")) == pytest.approx({"length": 14})


def test_crew_bound_is_infinite_where_no_plan_exists():
    assert set(tightgap.bound(tightgap.generate("crew", 1, rules="porto-alegre")).values()) == {math.inf}


@pytest.mark.parametrize(
    ("plan", "cause"),
    [([1, 2], 'object with "tour"'), ({"duties": []}, '"tour" is missing'), ({"solution": None}, "no plan")],
)
def test_what_is_not_a_plan(plan, cause):
    with pytest.raises(tightgap.InputError, match=cause):
        tightgap.check(tightgap.generate("ctsp", 4), plan)


def test_pdptw_sintefs_routes_are_optimal_and_a_swap_is_named(command):
    source, routes = public("pdptw/lilim/100/lc101.txt"), public("pdptw/lilim/solutions/lc101.sol")
    status, out = command("gap", "pdptw", source, routes, "--json")
    result = json.loads(out)
    assert (status, result["status"]) == (0, "optimal")

    route = result["solution"]["routes"][0]
    pair = [visit["stop"] for visit in route["visits"] if visit["request"] == route["visits"][0]["request"]]
    route["stops"] = [dict(zip(pair, pair[::-1], strict=True)).get(stop, stop) for stop in route["stops"]]
    status, out = command("check", "pdptw", source, "swapped.json", "--json", swapped_json=json.dumps(result))
    assert status == 1 and any(set(pair) <= set(broken["ids"]) for broken in json.loads(out)["violations"])


def test_crew_line_165_from_a_brazilian_spreadsheet(tmp_path):
    names = {"B": "Bairro São João", "C": "Praça do Comércio"}
    rows = [line.split(",") for line in (EXAMPLES / "line165.csv").read_text().splitlines()[1:]]
    lines = ["Linha 165 \u2013 dias úteis;;;;", ";;;;", "Viagem;Início;Término;Origem;Destino"]
    lines += [
        f"{trip};{start}:00;{end}:00;{names[origin]};{names[to]}" for trip, start, end, origin, to in rows
    ]
    (tmp_path / "linha.csv").write_bytes("\r\n".join(lines).encode("cp1252"))
    result = tightgap.solve(tightgap.read("crew", tmp_path / "linha.csv", rules="porto-alegre"), gap=0.02)
    assert (result.objectives[0].value, result.objectives[0].bound) == (39, 39)
