"""The tour as one circuit constraint for CP-SAT, with each cluster left exactly once."""

from typing import Any

import numpy as np

from ...core.deadline import Deadline
from ...instances.ctsp import CtspInstance, Tour
from .compact import follow, scaled_matrix

_LENGTH_BITS = 40
_ITERATIONS_PER_SECOND = 10
"""Under `iterations`, so many stand for one of CP-SAT's deterministic seconds."""


def solve_circuit(
    instance: CtspInstance, ceiling: float, deadline: Deadline, seed: int, threads: int
) -> tuple[Tour | None, float]:
    """The best tour found, and a bound. `ceiling` is the length of some tour.

    CP-SAT takes whole numbers. Distances are cut down to `ceiling`, scaled by a power of two and rounded
    down, so no tour is longer in the model than in fact, and the model's bound holds.
    """
    from ortools.sat.python import cp_model

    matrix, scale = scaled_matrix(instance, ceiling, _LENGTH_BITS)
    weights = np.floor(matrix).astype(np.int64)
    model: Any = cp_model.CpModel()
    arcs = _add_circuit(model, instance, deadline)
    model.minimize(cp_model.LinearExpr.weighted_sum(list(arcs.values()), [int(weights[arc]) for arc in arcs]))

    solver: Any = cp_model.CpSolver()
    solver.parameters.num_workers = threads
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.catch_sigint_signal = False
    # A circuit's subtour cuts are only separated at this level.
    solver.parameters.linearization_level = 2
    solver.parameters.max_time_in_seconds = deadline.remaining()
    if deadline.iterations is not None:
        solver.parameters.max_deterministic_time = deadline.iterations / _ITERATIONS_PER_SECOND
    with deadline.interrupting(solver.stop_search):
        status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, 0.0
    following = {tail: head for (tail, head), used in arcs.items() if solver.value(used)}
    return instance.tour_of(follow(following)), solver.best_objective_bound / scale


def _add_circuit(model: Any, instance: CtspInstance, deadline: Deadline) -> dict[tuple[int, int], Any]:
    vertices, cluster = range(instance.size), instance.cluster_of.tolist()
    arcs: dict[tuple[int, int], Any] = {}
    for tail in vertices:
        deadline.check()
        arcs |= {(tail, head): model.new_bool_var("") for head in vertices if head != tail}
    model.add_circuit([(tail, head, used) for (tail, head), used in arcs.items()])
    deadline.check()
    exits: dict[int, list[Any]] = {}
    for (tail, head), used in arcs.items():
        if cluster[tail] != cluster[head]:
            exits.setdefault(cluster[tail], []).append(used)
    for leaving in exits.values():
        model.add_exactly_one(leaving)
    return arcs
