"""Pricing, enumeration and the compiled rules against the checker, on every subset of a tiny timetable."""

import numpy as np
import pytest

import tightgap
from oracles.crew import any_instance, brute_force, depot_instance, legal_duties
from support import seed_blocks
from tightgap.core.deadline import Deadline
from tightgap.hybrid.crew import model_worker
from tightgap.instances.duties.arrays import cost_step, duty_data
from tightgap.instances.rules import Rules
from tightgap.models.crew.coverage import cover_trips
from tightgap.models.duties.enumeration import all_duties, enumerate_duties
from tightgap.models.duties.pricing import Effort, Pricer
from tightgap.models.duties.subproblem import Precision

EACH_BLOCK = pytest.mark.parametrize("seeds", seed_blocks(200))


def cases(seeds, size=9):
    """Each with its arrays, and the cost of each legal duty of a type that a plan may have."""
    for seed in seeds:
        instance = any_instance(seed, size)
        allowed = [kind.cap(10**6) > 0 for kind in instance.book.types]
        legal = {duty: cost for duty, cost in legal_duties(instance).items() if allowed[duty[1]]}
        if instance.pieces:
            yield seed, instance, duty_data(instance.book, instance.pieces, instance.locks), legal


def typed(columns):
    return list(zip(map(tuple, columns.lists()), columns.kind_of().tolist(), strict=True))


def test_the_random_rules_draw_every_key():
    drawn = [depot_instance(seed, 4).rules for seed in range(300)]
    for section in ("duty", "duty_cost"):
        default = getattr(Rules(), section)
        for key, value in default:
            assert any(getattr(getattr(rules, section), key) != value for rules in drawn), key


@EACH_BLOCK
def test_compiled_rules_allow_and_cost_the_same_duties_as_the_checker(seeds):
    for seed, instance, data, legal in cases(seeds):
        found = all_duties(data, 2000, Deadline())
        scale = max(legal.values(), default=0)
        costs = dict(zip(typed(found), found.costs, strict=True))
        assert costs == pytest.approx(legal, rel=1e-9, abs=1e-12 * scale), seed
        step = cost_step(instance.book, data)
        for cost in legal.values() if step else ():
            assert cost / step == pytest.approx(round(cost / step), rel=1e-9), seed


@EACH_BLOCK
def test_pricing_never_overstates_the_least_reduced_cost_and_finds_it_when_wide(seeds):
    for seed, _, data, legal in cases(seeds):
        scale, draw, pricer = max(legal.values(), default=0) or 1.0, np.random.default_rng(seed), Pricer(data)
        for _ in range(4 * bool(legal)):
            duals = scale * draw.uniform(-0.2, 1, len(data.pieces))
            values = {duty: cost - duals[list(duty[0])].sum() for duty, cost in legal.items()}
            least, noise = np.full(len(data.types), np.inf), 1e-9 * scale
            np.minimum.at(least, [kind for _, kind in values], list(values.values()))
            thresholds, known = np.minimum(least, scale) + scale, np.isfinite(least)
            narrow = pricer.certify(duals, thresholds, Precision(scale, 1), Deadline())
            assert (narrow.least <= least + noise).all() and (
                np.minimum(least, thresholds) <= narrow.best + noise
            ).all(), seed
            wide = pricer.certify(duals, thresholds, Precision(0, 600), Deadline())
            for found in (wide.least, wide.best):
                assert found[known] == pytest.approx(least[known], abs=noise), seed
            for precision in (Precision(scale / 9, 1, 3), Precision(0, 2, 9), Precision(0, 600, 2)):
                levels, deficits = pricer.certify(duals, thresholds, precision, Deadline()).deficits
                for (duty, kind), value in values.items():
                    assert value >= levels[kind] - deficits[list(duty)].max() - noise, seed
            explored = pricer.explore(duals, thresholds, 0, Effort(2, 0.5, 1), Deadline())
            assert legal.keys() >= set(typed(explored.columns)), seed
            thresholds -= 0.7 * scale
            listed = set(typed(enumerate_duties(pricer, duals, thresholds, 2000, Deadline())))
            assert listed >= {
                duty for duty, value in values.items() if value < thresholds[duty[1]] - noise
            }, seed


def test_coverage_names_exactly_the_trips_in_no_legal_duty():
    for seed, _, data, legal in cases(range(120), 7):
        _, stranded = cover_trips(data, Deadline())
        assert set(stranded) == set(range(len(data.pieces))).difference(*(duty for duty, _ in legal)), seed


def test_column_generation_alone_is_sound_on_tiny_timetables(monkeypatch):
    """Tiny timetables are otherwise solved over all their duties, which would leave the LPs untested."""
    monkeypatch.setattr(model_worker, "MODEL", model_worker.MODEL._replace(few_duties=0))
    for seed in range(80):
        instance = any_instance(seed, 8)
        optimum = brute_force(instance)
        result = tightgap.solve(instance, method="exact", iterations=5000, threads=1)
        assert result.status == ("infeasible" if optimum is None else "optimal"), seed
        if optimum:
            assert [item.value for item in result.objectives] == pytest.approx(optimum, rel=1e-8), seed
