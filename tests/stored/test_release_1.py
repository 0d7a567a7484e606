"""What the first release wrote from the bundled examples: each problem and preset, a week and a benchmark.

The files in format_1/ are never regenerated. Every later release must open them, and find the same values.
"""

import json
import shutil
from pathlib import Path

import pytest

import tightgap
from tightgap.instances.rules import load_rules

STORED = Path(__file__).parent / "format_1"
PRESETS = ("generic", "porto-alegre", "belo-horizonte")
INPUTS = {"roster": "roster.csv", "ctsp": "ctsp.csv", "pdptw": "pdptw.csv"}
MAIN_TABLES = {"vehicles": "blocks.csv", "roster": "roster.csv", "ctsp": "tour.csv", "pdptw": "routes.csv"}


def assert_opens_and_checks(instance, folder):
    document = json.loads((folder / "result.json").read_text())
    result = tightgap.Result.load(folder / "result.json", instance)
    assert result.to_dict().items() >= document.items()
    table = folder / MAIN_TABLES.get(instance.problem, "duties.csv")
    assert set(result.to_frame().columns) >= set(table.read_text().partition("\n")[0].split(","))
    assert document["instance"] in result.to_html()
    for plan in (folder / "result.json", table, *folder.glob("*.tour"), *folder.glob("*.sol")):
        verdict = tightgap.check(instance, plan)
        assert verdict.feasible, plan.name
        values = {objective["name"]: objective["value"] for objective in document["objectives"]}
        assert verdict.values == pytest.approx(values, rel=1e-12)
        terms = {term: verdict.breakdown[term] for term in document["breakdown"]}
        assert terms == pytest.approx(document["breakdown"], rel=1e-12)


def test_each_result_and_table_checks_to_its_values(problem):
    source = STORED / "inputs" / INPUTS.get(problem, "timetable.csv")
    if problem in ("ctsp", "pdptw"):
        return assert_opens_and_checks(tightgap.read(problem, source), STORED / problem / "default")
    for preset in PRESETS:
        for rules in (preset, STORED / "rules" / f"{preset}.toml"):
            assert_opens_and_checks(tightgap.read(problem, source, rules=rules), STORED / problem / preset)


@pytest.mark.parametrize("preset", PRESETS)
def test_a_printed_rule_file_still_means_its_preset(preset):
    assert load_rules(STORED / "rules" / f"{preset}.toml", {}) == load_rules(preset, {})


def test_each_stage_of_a_planned_week_checks_to_its_values():
    week = STORED / "week"
    for day, dates in json.loads((week / "result.json").read_text())["days"].items():
        for feed in (STORED / "inputs" / "feed.zip", week / "feed.zip"):
            instance = tightgap.read("vehicle-crew", feed, date=dates[0])
            assert_opens_and_checks(instance, week / day)
    roster = tightgap.read("roster", week / "roster" / "duties.csv", rules=week / "roster" / "rules.toml")
    assert_opens_and_checks(roster, week / "roster")


def test_a_benchmark_resumes_from_its_folder(cli, tmp_path):
    folder, source = shutil.copytree(STORED / "bench", tmp_path / "bench"), STORED / "inputs" / "ctsp.csv"
    options = ["--methods", "hybrid,ils-vnd-p", "--seeds", 2, "--iterations", 3, "--out", folder, "--json"]
    done = cli("bench", "ctsp", source, *options)
    assert "4 of 4 runs are already" in done.stderr
    assert (folder / "runs.jsonl").read_text() == (STORED / "bench" / "runs.jsonl").read_text()
    for line in (folder / "runs.jsonl").read_text().splitlines():
        row = json.loads(line)
        length = tightgap.check(tightgap.read("ctsp", source), folder / row["result"]).values["length"]
        assert length == pytest.approx(row["objectives"][0]["value"], rel=1e-12)
