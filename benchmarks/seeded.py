"""Print what every method finds in a fixed number of steps on one thread: `seeded.py [PROBLEM ...]`.

Such runs repeat exactly, so a refactoring must leave this output as it was. With `--seconds`, each line ends
with the processor time of a second run, to compare the speed of two commits.
"""

import hashlib
import json
import time
from collections.abc import Iterator
from typing import Annotated, Any

import typer

import tightgap
from tightgap.hybrid.problems import NAMES, problem_named

SEEDS = (0, 1)
STEPS = 12
CASES: dict[str, list[tuple[int, str | None]]] = {
    "crew": [(30, None), (150, None), (120, "porto-alegre")],
    "vehicles": [(300, None)],
    "vehicle-crew": [(8, None), (60, None), (60, "belo-horizonte")],
    "roster": [(12, None), (40, "porto-alegre")],
    "ctsp": [(14, None), (200, None)],
    "pdptw": [(8, None), (50, None)],
}
"""The size and the rules of each generated instance: one that is proved, and some that are not."""
WHOLE_MODELS, THEIR_SIZE = ("chisman", "cp-sat"), 20
"""These methods take one step, which on a larger instance lasts for hours."""


def outcome(instance: Any, method: str, seed: int) -> str:
    try:
        result = tightgap.solve(instance, method=method, seed=seed, iterations=STEPS, threads=1)
    except tightgap.InputError:
        return "refused"
    plan = hashlib.sha256(json.dumps(result.solution, sort_keys=True).encode()).hexdigest()[:12]
    figures = " ".join(f"{item.value}>={item.bound:.10g}" for item in result.objectives)
    return f"{result.status} {figures} {plan}"


def lines(problem: str, timed: bool) -> Iterator[str]:
    for size, rules in CASES[problem]:
        for seed in SEEDS:
            instance = tightgap.generate(problem, size, seed, rules=rules)
            for method in problem_named(problem).methods:
                if method in WHOLE_MODELS and size > THEIR_SIZE:
                    continue
                line = f"{problem} {size} {rules or '-'} {seed} {method}: {outcome(instance, method, seed)}"
                if timed:
                    began = time.process_time()
                    outcome(instance, method, seed)
                    line += f" {time.process_time() - began:.3f}"
                yield line


def main(problems: Annotated[list[str] | None, typer.Argument()] = None, seconds: bool = False) -> None:
    for problem in problems or NAMES:
        for line in lines(problem, seconds):
            print(line, flush=True)


if __name__ == "__main__":
    typer.run(main)
