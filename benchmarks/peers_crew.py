"""tightgap beside a direct CP-SAT model of crew scheduling, on one thread each, in a tenth of CP-SAT's time.

python benchmarks/peers.py crew [--time-limit 60] [--jobs 1] [CASE...]
"""

import argparse
import math
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import combinations
from multiprocessing import get_context
from typing import Any

from ortools.sat.python import cp_model

import tightgap
from common import DATA, ROOT
from tightgap.instances.crew import CrewInstance, CrewSolution

RULES = ROOT / "benchmarks/ortools_rules.toml"
CASES = {
    "small": lambda: tightgap.read("crew", DATA / "crew/ortools/shifts_small.csv", rules=RULES),
    "medium": lambda: tightgap.read("crew", DATA / "crew/ortools/shifts_medium.csv", rules=RULES),
    "line165": lambda: tightgap.read("crew", ROOT / "instances/examples/line165.csv", rules="porto-alegre"),
    "generated": lambda: tightgap.generate("crew", 60, 101, rules="porto-alegre"),
}


class DirectModel:
    """The fewest duties as routes through the trips, with running totals, for rules without splits.

    This is the flow form that CP-SAT's routes constraint is made for. It has no symmetry between drivers.
    """

    def __init__(self, instance: CrewInstance) -> None:
        self.instance, self.model = instance, cp_model.CpModel()
        model, rules, trips = self.model, instance.rules.duty, instance.trips
        signing = int(rules.sign_on + rules.sign_off)
        span = int(rules.max_spread or 0) - signing
        self.began = [model.new_int_var(trip.end // 60 - span, trip.start // 60, "") for trip in trips]
        self.driven = [model.new_int_var(0, int(rules.max_driving or span), "") for _ in trips]
        self.stretch = [model.new_int_var(0, int(rules.max_continuous_driving or span), "") for _ in trips]
        self.rested = [model.new_bool_var("") for _ in trips]
        self.arcs: list[tuple[int, int, Any]] = []
        for number, trip in enumerate(trips):
            first, last, length = self._arc(-1, number), self._arc(number, -1), (trip.end - trip.start) // 60
            model.add(self.began[number] == trip.start // 60).only_enforce_if(first)
            model.add(self.driven[number] >= length)
            model.add(self.stretch[number] >= length)
            model.add_implication(first, ~self.rested[number])
            model.add(trip.end // 60 - self.began[number] + signing >= int(rules.min_spread)).only_enforce_if(
                last
            )
            if rules.break_required:
                model.add_implication(last, self.rested[number])
        for (before, one), (after, other) in combinations(enumerate(trips), 2):
            meets = one.end_stop == other.start_stop and other.start - one.end >= 60 * rules.min_connection
            if meets and other.end - one.start <= 60 * span:
                self._link(before, after)
        model.add_multiple_circuit(self.arcs)
        model.minimize(sum(used for tail, _, used in self.arcs if tail == 0))

    def _arc(self, before: int, after: int) -> Any:
        self.arcs.append((before + 1, after + 1, self.model.new_bool_var("")))
        return self.arcs[-1][2]

    def _link(self, before: int, after: int) -> None:
        model, trips, used = self.model, self.instance.trips, self._arc(before, after)
        length = (trips[after].end - trips[after].start) // 60
        model.add(self.began[after] == self.began[before]).only_enforce_if(used)
        model.add(self.driven[after] >= self.driven[before] + length).only_enforce_if(used)
        if trips[after].start - trips[before].end < 60 * self.instance.rules.duty.min_break:
            model.add(self.stretch[after] >= self.stretch[before] + length).only_enforce_if(used)
            model.add(self.rested[after] <= self.rested[before]).only_enforce_if(used)

    def solve(self, seconds: float) -> tuple[CrewSolution | None, int]:
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 1
        found = solver.solve(self.model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        bound = math.ceil(solver.best_objective_bound - 1e-6)
        if not found:
            return None, bound
        duty_of: dict[int, list[int]] = {}
        for after, before in sorted(
            (head, tail) for tail, head, used in self.arcs if head and solver.value(used)
        ):
            duty_of[after] = duty_of.pop(before, [])
            duty_of[after].append(after - 1)
        return self.instance.solution(duty_of.values()), bound


def compare(case: str, seconds: float) -> str:
    instance = CASES[case]()
    tightgap.solve(instance, iterations=3, threads=1)
    ours = tightgap.solve(instance, time_limit=seconds / 10, threads=1).objective("duties")
    plan, bound = DirectModel(instance).solve(seconds)
    check = plan and tightgap.check(instance, plan)
    theirs = check.values["duties"] if check and check.feasible else "no legal plan"
    return f"{case}: tightgap {ours.value} duties, bound {ours.bound}; CP-SAT {theirs}, bound {bound}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"Any of: {', '.join(CASES)}.")
    parser.add_argument("--time-limit", type=float, default=60, help="CP-SAT's seconds.")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    with ProcessPoolExecutor(options.jobs, get_context("spawn")) as pool:
        for line in pool.map(partial(compare, seconds=options.time_limit), options.cases or CASES):
            print(line, flush=True)


if __name__ == "__main__":
    main()
