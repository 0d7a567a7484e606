"""The kernels and the assignment step agree with the checker, and predict their moves rightly."""

from itertools import permutations

import numpy as np
import pytest

import tightgap
from tightgap.core.rng import random_state
from tightgap.heuristics.roster.balance import Cooling, anneal
from tightgap.heuristics.roster.repair import fill_day, repair
from tightgap.heuristics.roster.search import Search
from tightgap.heuristics.roster.swaps import new_state
from tightgap.heuristics.roster.team import Recruiter
from tightgap.heuristics.roster.vns.params import ONE_DAY, ONE_PAIR
from tightgap.heuristics.roster.vns.search import Neighbourhood, descend, shake
from tightgap.hybrid.api import new_run
from tightgap.hybrid.roster import PROBLEM
from tightgap.hybrid.roster.start import new_incumbent
from tightgap.instances.roster.arrays import OFF, RosterEncoding
from tightgap.models.roster.assignment import may_take, reassign_day

VARIANTS = [
    {},
    {"days_off": "flexible", "max_weekly_work": 2000, "sunday_off_every": 2},
    {"days_off": "4/2", "min_rest": 2000, "start_date": "2027-04-15", "holidays": "2027-04-21"},
]


def filled(settings, drivers, size=6):
    encoding = RosterEncoding(
        tightgap.generate("roster", size, 4, rules="belo-horizonte", weeks=3, **settings)
    )
    roster = Recruiter(encoding, np.random.default_rng(0)).fresh(drivers)
    for day in range(21):
        fill_day(encoding.data, roster, random_state(day), day)
    return encoding, new_state(encoding.data, roster)


def legal(settings, drivers=18, size=6):
    encoding, state = filled(settings, drivers, size)
    assert repair(encoding.data, state, random_state(0), 200_000, 0.15) == 0
    return encoding, state


def violating(encoding, roster):
    """By the checker, for each driver."""
    plan = encoding.solution(roster)
    drivers = [
        driver.model_copy(update={"relief": bool(flag)})
        for driver, flag in zip(plan.drivers, roster.relief, strict=True)
    ]
    named = {
        item.ids[0]
        for item in tightgap.check(encoding.instance, plan.model_copy(update={"drivers": drivers})).violations
    }
    return [driver.id in named for driver in drivers]


@pytest.mark.parametrize("settings", VARIANTS)
def test_penalties_are_kept_up_to_date_and_match_the_checker(settings):
    encoding, state = filled(settings, 11)
    rng, seen = random_state(1), set()
    for temperature in (3.0, 0.5, 0.1) * 5:
        repair(encoding.data, state, rng, 300, temperature)
        recounted = new_state(encoding.data, state.roster)
        assert (state.penalty == recounted.penalty).all() and (state.balance == recounted.balance).all()
        assert state.penalty.any(axis=1).tolist() == violating(encoding, state.roster)
        seen.update(state.penalty.any(axis=1).tolist())
    assert seen == {True, False}


@pytest.mark.parametrize("settings", VARIANTS)
def test_annealing_returns_its_best_legal_grid(settings):
    encoding, state = legal(settings, drivers=36, size=11)
    best, before = state.roster.copy(), encoding.overtime(state.roster)
    record = anneal(encoding.data, state, random_state(2), Cooling(20_000, 600.0, -1, before), best.grid)
    assert record == encoding.overtime(best) < before
    assert tightgap.check(encoding.instance, encoding.solution(best)).feasible


@pytest.mark.parametrize("structure", [ONE_PAIR, ONE_DAY])
@pytest.mark.parametrize("move", [shake, descend])
def test_the_papers_moves_stay_legal_and_report_their_change(move, structure):
    encoding, state = legal({})
    rng, changes = random_state(3), []
    for swaps in range(1, 20):
        before = encoding.overtime(state.roster)
        changes.append(move(encoding.data, state, rng, Neighbourhood(structure, swaps)))
        assert encoding.overtime(state.roster) - before == changes[-1]
    assert any(changes) and (move is shake or max(changes) <= 0)
    assert tightgap.check(encoding.instance, encoding.solution(state.roster)).feasible


@pytest.mark.parametrize("settings", VARIANTS)
def test_the_assignment_allows_just_what_the_rules_do(settings):
    encoding, state = legal(settings)
    data = encoding.data
    for day in range(21):
        roster, duties = state.roster.copy(), encoding.duties_of(day)
        roster.grid[:, day] = OFF
        allowed = may_take(data, roster, day, duties)
        for place, duty in enumerate(duties):
            roster.grid[:, day] = duty
            clean = ~new_state(data, roster).penalty.any(axis=1) & data.available[roster.profile, day]
            assert (allowed[:, place] == clean).all()


def test_reassigning_a_day_is_exact():
    encoding, state = legal({"days_off": "flexible", "same_kind": False}, drivers=5, size=3)
    for day in range(7):
        trial, costs = state.roster.copy(), []
        for column in set(permutations(trial.grid[:, day])):
            trial.grid[:, day] = column
            if not new_state(encoding.data, trial).penalty.any():
                costs.append(encoding.overtime(trial))
        reassign_day(encoding.data, state.roster, day, np.arange(5))
        assert encoding.overtime(state.roster) == min(costs)


@pytest.mark.parametrize("method", PROBLEM.methods)
def test_a_method_is_repeatable_and_never_loses_its_start(method):
    instance = tightgap.generate("roster", 14, 3, rules="belo-horizonte", weeks=1)
    first, second = (
        tightgap.solve(instance, method=method, iterations=5, threads=1, seed=7) for _ in range(2)
    )
    assert first.solution == second.solution is not None
    again = tightgap.solve(instance, method=method, iterations=2, threads=1, start=first)
    assert [item.value for item in again.objectives] <= [item.value for item in first.objectives]


def test_a_second_search_may_start_before_there_is_any_plan():
    run = new_run(tightgap.generate("roster", 5, weeks=1), "heuristic", None, 5, 0.0, 0, 1)
    PROBLEM.first_bounds(run)
    run.together(Search(*new_incumbent(run), 0, 1).steps())
    assert run.best is not None
