"""`generate`, `export` and the Pyomo models, as a user meets them."""

from importlib import import_module

import highspy
import pyomo.environ as pyo
import pytest

import tightgap
from tightgap.cli import run
from tightgap.hybrid.problems import NAMES


def first_written(capsys):
    return capsys.readouterr().out.removeprefix("Written: ").strip().split(", ")[0]


def objective_in(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


@pytest.mark.parametrize("problem", NAMES)
def test_model_and_exported_files_reach_the_proved_optimum(problem, tmp_path, capsys):
    small = ["--size", "2", "--set", "weeks=1"] if problem == "roster" else ["--size", "4"]
    assert run(["generate", problem, *small, "--seed", "3", "--out", str(tmp_path)]) == 0
    source, rules = first_written(capsys), next(tmp_path.glob("rules.toml"), None)
    instance = tightgap.read(problem, source, rules=rules)
    optimum = {item.name: item.value for item in tightgap.solve(instance, method="exact").objectives}

    models = import_module(f"tightgap.models.{problem.replace('-', '_')}")
    model = models.build_model(instance)
    pyo.SolverFactory("highs").solve(model, options={"threads": 1, "mip_rel_gap": 0})
    check = tightgap.check(instance, models.solution_of(instance, model))
    assert check.feasible and check.values == pytest.approx(optimum)

    for path in (tmp_path / "model.lp", tmp_path / "model.mps"):
        assert (
            run(["export", problem, source, "--out", str(path), *(["--rules", str(rules)] if rules else [])])
            == 0
        )
        (objective,) = model.component_data_objects(pyo.Objective, active=True)
        assert objective_in(path) == pytest.approx(pyo.value(objective))


def test_ids_that_no_solver_accepts_stay_distinct(tmp_path):
    (tmp_path / "in.csv").write_text(
        "id,x,y,cluster\na b,0,0,1\na+b,0,3,1\na:b,4,3,2\n中,4,0,2\n", encoding="utf-8"
    )
    for path in (tmp_path / "model.lp", tmp_path / "model.MPS"):
        assert run(["export", "ctsp", str(tmp_path / "in.csv"), "--out", str(path)]) == 0
        assert objective_in(path.rename(path.with_suffix(path.suffix.lower()))) == pytest.approx(14)
    assert run(["export", "ctsp", str(tmp_path / "in.csv"), "--out", str(tmp_path / "model.txt")]) == 2


@pytest.mark.parametrize("problem", NAMES)
def test_examples_are_readable(problem, tmp_path, capsys):
    assert run(["generate", problem, "--example", "--out", str(tmp_path)]) == 0
    assert tightgap.read(problem, first_written(capsys)).problem == problem
    assert run(["generate", problem, "--example", "--size", "5", "--out", str(tmp_path)]) == 2
