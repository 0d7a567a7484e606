"""tightgap beside a direct CP-SAT model of the roster, on one thread each, in a tenth of CP-SAT's time.

python benchmarks/peers_roster.py [--time-limit 60] [--jobs 1] [CASE...]
"""

import argparse
import math
import time
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import groupby, pairwise
from multiprocessing import get_context
from typing import Any

from ortools.sat.python import cp_model

import tightgap
from common import ROOT
from tightgap.instances.roster import Day, RosterInstance

RULES = "belo-horizonte"
CASES = {
    "6x2": lambda: tightgap.generate("roster", 6, 101, rules=RULES, weeks=2),
    "12x4": lambda: tightgap.generate("roster", 12, 102, rules=RULES, weeks=4, days_off="flexible"),
    "30x7": lambda: tightgap.generate("roster", 30, 103, rules=RULES),
    "synthetic_104": lambda: tightgap.read(
        "roster", ROOT / "instances/examples/synthetic_104.csv", rules=RULES
    ),
}


class DirectModel:
    """A Boolean for each driver, day and duty, in the manner of OR-Tools' shift scheduling examples."""

    def __init__(self, instance: RosterInstance) -> None:
        self.instance, self.rules = instance, instance.rules.roster
        self.model = model = cp_model.CpModel()
        drivers = range(math.ceil(1.35 * instance.weekday_duties) + 2)
        self.used = [model.new_bool_var("") for _ in drivers]
        self.relief = [model.new_bool_var("") for _ in drivers]
        self.works = [
            [{duty: model.new_bool_var("") for duty in instance.duties_on(day)} for day in instance.days]
            for _ in drivers
        ]
        for day in instance.days:
            for duty in instance.duties_on(day):
                model.add_exactly_one(row[day.number][duty] for row in self.works)
        for first, second in pairwise(self.used):
            model.add_implication(second, first)
        model.add(sum(self.relief) <= sum(self.used) - instance.weekday_duties)
        every_duty = (duty for day in instance.days for duty in instance.duties_on(day))
        self.weight = 1 + sum(abs(duty.work // 60 - int(self.rules.normal_day)) for duty in every_duty)
        model.minimize(self.weight * sum(self.used) + sum(map(self._add_driver, drivers)))

    def _add_driver(self, driver: int) -> Any:
        """Add a driver's rules, and return their cost."""
        model, row = self.model, self.works[driver]
        on = [model.new_bool_var("") for _ in row]
        for duties, working in zip(row, on, strict=True):
            model.add_exactly_one([*duties.values(), ~working])
            model.add_implication(working, self.used[driver])
        for day in range(len(row) - 1):
            end = sum(duty.end // 60 * chosen for duty, chosen in row[day].items())
            start = sum(duty.start // 60 * chosen for duty, chosen in row[day + 1].items())
            model.add(1440 + start - end >= int(self.rules.min_rest)).only_enforce_if(on[day], on[day + 1])
        self._add_days_off(on)
        for _, week in groupby(self.instance.days, key=lambda day: day.week):
            self._add_week(driver, week, on)
        normal, cost = int(self.rules.normal_day), model.new_int_var(0, self.weight, "")
        model.add_abs_equality(
            cost,
            sum((duty.work // 60 - normal) * chosen for duties in row for duty, chosen in duties.items()),
        )
        return cost

    def _add_days_off(self, on: list[Any]) -> None:
        model = self.model
        model.add_bool_or(~sunday for sunday in on[6::7])
        if self.rules.days_off == "flexible":
            for first in range(len(on) - 5):
                model.add_bool_or(~working for working in on[first : first + 6])
            return
        phases = [model.new_bool_var("") for _ in range(6)]
        model.add_exactly_one(phases)
        for day, working in enumerate(on):
            model.add_implication(phases[day % 6], ~working)

    def _add_week(self, driver: int, week: Iterable[Day], on: list[Any]) -> None:
        model, (*weekdays, _, sunday) = self.model, week
        kinds = {kind: model.new_bool_var("") for kind in ("straight", "split", "night")}
        bands = [model.new_bool_var("") for _ in range(4)]
        model.add_exactly_one(kinds.values())
        model.add_exactly_one([*bands, self.relief[driver]])
        model.add_implication(kinds["split"], ~on[sunday.number])
        for day in weekdays:
            for duty, chosen in self.works[driver][day.number].items():
                model.add_implication(chosen, kinds[duty.kind])
                model.add_bool_or(~chosen, bands[self.instance.band(duty)], self.relief[driver])

    def plan(self, solver: cp_model.CpSolver) -> dict[str, Any]:
        def days(row: list[dict[Any, Any]]) -> list[str | None]:
            return [
                next((duty.id for duty, chosen in day.items() if solver.value(chosen)), None) for day in row
            ]

        return {
            "drivers": [
                {"relief": bool(solver.value(relief)), "days": days(row)}
                for used, relief, row in zip(self.used, self.relief, self.works, strict=True)
                if solver.value(used)
            ]
        }


def cp_sat(instance: RosterInstance, seconds: float) -> str:
    """Its time to build the model is not counted. The default search does better here than interleaving."""
    direct, solver = DirectModel(instance), cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = seconds
    found = solver.solve(direct.model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    # The cost is below the weight of one driver, so the bound splits into its two parts.
    drivers, cost = divmod(math.ceil(max(solver.best_objective_bound, 0)), direct.weight)
    if not found:
        return _cells("-", drivers, "-", 0, solver.wall_time)
    check = tightgap.check(instance, direct.plan(solver))
    if not check.feasible:
        raise SystemExit(f"CP-SAT's plan is not legal: {check.violations[0].message}")
    cost = cost if drivers == check.values["drivers"] else 0
    return _cells(check.values["drivers"], drivers, f"{check.values['cost']:,.0f}", cost, solver.wall_time)


def compare(seconds: float, case: str) -> str:
    instance = CASES[case]()
    began = time.monotonic()
    drivers, cost = tightgap.solve(instance, time_limit=seconds / 10, threads=1).objectives
    ours = _cells(
        drivers.value, drivers.bound, f"{cost.value or 0:,.0f}", cost.bound, time.monotonic() - began
    )
    return f"| {case} | {ours} | {cp_sat(instance, seconds)} |"


def _cells(drivers: object, least_drivers: float, cost: str, least_cost: float, seconds: float) -> str:
    return f"{drivers} ({least_drivers:.0f}) | {cost} ({least_cost:,.0f}) | {seconds:.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES), help=", ".join(CASES))
    parser.add_argument("--time-limit", type=float, default=60, help="CP-SAT's seconds")
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    print(
        "| Duties x weeks | Drivers (bound) | Cost (bound) | s | CP-SAT: drivers | Cost | s |\n"
        + "|---" * 7
        + "|"
    )
    with ProcessPoolExecutor(arguments.jobs, get_context("spawn")) as pool:
        for row in pool.map(partial(compare, arguments.time_limit), arguments.cases):
            print(row, flush=True)


if __name__ == "__main__":
    main()
