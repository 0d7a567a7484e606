"""A Pyomo model is solved as written, under its deadline, and leaves the process as it found it."""

import math
import os
import sys
import threading

import pyomo.environ as pyo
import pytest

import tightgap
from support import ROOT
from tightgap.core.deadline import Deadline, Expired
from tightgap.models.ctsp import build_model
from tightgap.models.pyomo_solver import solve_model


def small_model(domain):
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(domain=domain), pyo.Var(bounds=(None, 4))
    model.given = pyo.Var(initialize=3)
    model.given.fix()
    model.cost = pyo.Objective(expr=2 * model.x - model.y + model.given * 10)
    model.range = pyo.Constraint(expr=(1.5, model.x - model.y + model.given, 7))
    model.dropped = pyo.Constraint(expr=model.x >= 100)
    model.dropped.deactivate()
    model.least = pyo.Constraint(expr=2 * model.x >= 1)
    return model


@pytest.mark.parametrize(("domain", "x", "cost"), [(pyo.Reals, 0.5, 29), (pyo.Integers, 1, 29.5)])
def test_ranges_constants_and_fixed_variables(domain, x, cost):
    model = small_model(domain)
    assert solve_model(model, Deadline()) == (True, pytest.approx(cost))
    assert (model.x.value, pyo.value(model.cost)) == pytest.approx((x, cost))
    model.dropped.activate()
    assert solve_model(model, Deadline()) == (False, math.inf)


def test_a_model_with_nothing_left_to_choose():
    model = small_model(pyo.Reals)
    model.x.fix(1)
    model.y.fix(0)
    assert solve_model(model, Deadline()) == (True, 32)
    model.x.fix(0)
    assert solve_model(model, Deadline()) == (False, math.inf)


def test_a_model_that_is_not_linear_is_refused():
    model = small_model(pyo.Reals)
    model.curve = pyo.Constraint(expr=model.x * model.y <= 1)
    with pytest.raises(tightgap.InputError, match="curve is not linear"):
        solve_model(model, Deadline())


def test_building_and_solving_stop_silently_at_the_deadline(capfd):
    with pytest.raises(Expired):
        build_model(tightgap.generate("ctsp", 9), Deadline(0))
    assert solve_model(small_model(pyo.Integers), Deadline(0)) == (False, -math.inf)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("size", [30, 200])
def test_chisman_takes_none_of_the_callers_output_and_leaves_no_thread(size, capfd):
    whole = tightgap.read("ctsp", ROOT / "tests" / "cases" / "output" / "r200.tsp")
    threads, stdout, ticks = set(threading.enumerate()), sys.stdout, []

    def progress(_):
        ticks.append(sys.stdout is stdout)
        os.write(1, b".")

    result = tightgap.solve(
        whole.subset(whole.ids[:size]), method="chisman", time_limit=0.7, progress=progress
    )
    print("after")
    assert result.solution
    assert all(ticks)
    assert capfd.readouterr().out == "." * len(ticks) + "after\n"
    assert set(threading.enumerate()) <= threads
