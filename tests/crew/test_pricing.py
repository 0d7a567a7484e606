"""Pricing, enumeration and the compiled rules against the checker, on every subset of a tiny timetable."""

import numpy as np
import pytest

import tightgap
from oracles.crew import brute_force, legal_duties, random_instance
from tightgap.core.deadline import Deadline
from tightgap.hybrid.crew import model_worker
from tightgap.instances.crew.arrays import cost_step, duty_data
from tightgap.models.crew.coverage import cover_trips
from tightgap.models.crew.enumeration import all_duties, enumerate_duties
from tightgap.models.crew.pricing import Pricer


def cases(size=9):
    for seed in range(120):
        instance = random_instance(seed, size)
        yield seed, instance, legal_duties(instance)


def test_compiled_rules_allow_and_cost_the_same_duties_as_the_checker():
    for seed, instance, legal in cases():
        found = all_duties(duty_data(instance), 1000, Deadline())
        costs = dict(zip(map(tuple, found.lists()), found.costs, strict=True))
        scale = max(legal.values(), default=0)
        assert costs == pytest.approx(legal, rel=1e-9, abs=1e-12 * scale), seed
        step = cost_step(instance)
        assert not step or all(
            cost / step == pytest.approx(round(cost / step), rel=1e-9) for cost in legal.values()
        )


def test_pricing_never_overstates_the_least_reduced_cost_and_finds_it_when_wide():
    for seed, instance, legal in cases():
        if not legal:
            continue
        scale, draw = max(legal.values()) or 1.0, np.random.default_rng(seed)
        pricer = Pricer(duty_data(instance))
        for _ in range(4):
            duals = scale * draw.uniform(-0.2, 1, len(instance.trips))
            values = {duty: cost - duals[list(duty)].sum() for duty, cost in legal.items()}
            least, noise = min(values.values()), 1e-9 * scale
            assert pricer.set_duals(duals, Deadline())
            narrow = pricer.price(least + scale, 1, Deadline())
            assert narrow.least_reduced_cost <= least + noise <= narrow.best_found + 2 * noise, seed
            for exact in (
                pricer.price(least + scale, 600, Deadline()),
                pricer.tighten(narrow, 0, 600, Deadline()),
            ):
                assert (exact.least_reduced_cost, exact.best_found) == pytest.approx(
                    (least, least), abs=noise
                ), seed
            assert all(tuple(duty) in legal for duty in pricer.varied(least + scale, 5).lists()), seed
            threshold = least + 0.3 * scale
            listed = set(map(tuple, enumerate_duties(pricer, threshold, 1000, Deadline()).lists()))
            assert listed >= {duty for duty, value in values.items() if value < threshold - noise}, seed


def test_coverage_names_exactly_the_trips_in_no_legal_duty():
    for seed, instance, legal in cases(7):
        _, stranded = cover_trips(duty_data(instance), Deadline())
        assert set(stranded) == set(range(7)).difference(*legal), seed


def test_column_generation_alone_is_sound_on_tiny_timetables(monkeypatch):
    """Tiny timetables are otherwise solved over all their duties, which would leave the LPs untested."""
    monkeypatch.setattr(model_worker, "MODEL", model_worker.MODEL._replace(few_duties=0))
    for seed in range(80):
        instance = random_instance(seed, 8)
        optimum = brute_force(instance)
        result = tightgap.solve(instance, method="exact", iterations=5000, threads=1)
        assert result.status == ("infeasible" if optimum is None else "optimal"), seed
        if optimum:
            assert [item.value for item in result.objectives] == pytest.approx(optimum, rel=1e-8), seed
