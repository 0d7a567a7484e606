"""The public names: their types, their docstrings, and that those of the first release stay."""

import dataclasses
import inspect
import pickle
import pkgutil
import re
import subprocess
import sys
from typing import get_args, get_overloads

import pytest

import tightgap
from tightgap.hybrid.problems import NAMES
from tightgap.hybrid.validation import Counterexample
from tightgap.hybrid.validation.verdicts import Verdict

# Every import and dotted name in the README and docs of 0.1.0. Never remove one.
RELEASED = """
    InputError InternalError Check Violation PlanFolder PlanFolder.save WeekPlan
    bound check gap generate plan read solve validate
    Result Result.load Result.objective Result.plot Result.to_dict Result.to_frame Result.to_html
    instances.pdptw.PdptwInstance instances.roster.roster_from_duties
    models
    models.crew.build_model models.crew.solution_of
    models.ctsp.build_model models.ctsp.solution_of
    models.pdptw.build_model models.pdptw.solution_of
    models.roster.build_model models.roster.solution_of
    models.vehicle_crew.build_model models.vehicle_crew.solution_of
    models.vehicles.build_model models.vehicles.solution_of
"""
PUBLIC = [getattr(tightgap, name) for name in tightgap.__all__]
FUNCTIONS = [
    *filter(inspect.isfunction, PUBLIC),
    tightgap.Result.load,
    tightgap.Result.objective,
    tightgap.Result.plot,
]
RECORDS = [
    tightgap.Objective,
    tightgap.Progress,
    tightgap.Result,
    tightgap.Validation,
    Counterexample,
    Verdict,
]


def documented(thing, heading):
    """The names that a section of a docstring explains."""
    section = inspect.getdoc(thing).partition(f"\n{heading}:\n")[2].partition("\n\n")[0]
    return re.findall(r"^    \**(\w+): \S", section, re.MULTILINE)


@pytest.mark.parametrize("name", RELEASED.split())
def test_a_name_in_the_released_docs_still_works(name):
    found = pkgutil.resolve_name(f"tightgap.{name}")
    assert callable(found) or inspect.ismodule(found)


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)
def test_a_function_explains_its_arguments_its_result_and_its_errors(function):
    assert documented(function, "Args") == [
        name for name in inspect.signature(function).parameters if name != "self"
    ]
    assert "\nReturns:\n" in inspect.getdoc(function)
    assert "InputError" in documented(function, "Raises")


@pytest.mark.parametrize("record", RECORDS, ids=lambda record: record.__name__)
def test_a_record_explains_its_attributes(record):
    public = [field.name for field in dataclasses.fields(record) if not field.name.startswith("_")]
    assert documented(record, "Attributes") == public


@pytest.mark.parametrize("function", [tightgap.read, tightgap.generate], ids=["read", "generate"])
def test_overloads_give_each_problem_its_instance_class(function):
    signatures = [inspect.signature(overload) for overload in get_overloads(function)]
    promised = {
        problem: signature.return_annotation
        for signature in signatures
        for problem in get_args(signature.parameters["problem"].annotation)
    }
    assert promised == {problem: type(tightgap.generate(problem, 6)).__name__ for problem in NAMES}
    real = list(inspect.signature(function).parameters.values())
    assert all(list(signature.parameters.values())[1:] == real[1:] for signature in signatures)


def test_results_show_themselves_in_a_process_that_only_unpickles_them():
    result = tightgap.solve(tightgap.generate("ctsp", 5), iterations=1, threads=1)
    validation = tightgap.Validation("ctsp", "mine", [Verdict("first", "optimal")])
    script = (
        "import pickle, sys; result, validation = pickle.load(sys.stdin.buffer)\n"
        "pickle.dump([str(result), result._repr_html_(), str(validation)], sys.stdout.buffer)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script],
        input=pickle.dumps((result, validation)),
        capture_output=True,
        check=True,
    )
    assert pickle.loads(done.stdout) == [str(result), result._repr_html_(), str(validation)]
    assert "optimal in 1 of 1 cases" in str(validation)
