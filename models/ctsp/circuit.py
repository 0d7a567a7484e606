"""The tour as one circuit constraint for CP-SAT, with each cluster left exactly once."""

import math
from typing import Any

import numpy as np

from ...core.deadline import Deadline
from ...instances.ctsp import CtspInstance, Tour
from .chisman import follow, require_small


def solve_circuit(
    instance: CtspInstance, start: Tour, deadline: Deadline, seed: int, threads: int
) -> tuple[Tour | None, float]:
    """The best tour found, and a bound.

    CP-SAT takes whole numbers. Distances are cut down to the length of `start`, scaled by a power of two and
    rounded down, so no tour is longer in the model than in fact, and the model's bound holds.
    """
    from ortools.sat.python import cp_model

    require_small(instance, "The CP-SAT model")
    visits = instance.positions_of(start)
    ceiling = float(instance.distances(visits, np.roll(visits, -1)).sum())
    scale = 1.0 if instance.integral and ceiling < 2**40 else math.ldexp(1.0, 40 - math.frexp(ceiling)[1])
    weights = np.floor(np.minimum(instance.full_matrix(), ceiling) * scale).astype(np.int64)
    model: Any = cp_model.CpModel()
    arcs = _add_circuit(model, instance)
    model.minimize(cp_model.LinearExpr.weighted_sum(list(arcs.values()), [int(weights[arc]) for arc in arcs]))

    solver: Any = cp_model.CpSolver()
    solver.parameters.num_workers = threads
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.catch_sigint_signal = False
    # A circuit's subtour cuts are only separated at this level.
    solver.parameters.linearization_level = 2
    solver.parameters.max_time_in_seconds = deadline.remaining()
    if deadline.iterations is not None:
        solver.parameters.max_deterministic_time = deadline.iterations / 10
    with deadline.interrupting(solver.stop_search):
        status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, 0.0
    following = {tail: head for (tail, head), used in arcs.items() if solver.value(used)}
    return instance.tour_of(follow(following)), solver.best_objective_bound / scale


def _add_circuit(model: Any, instance: CtspInstance) -> dict[tuple[int, int], Any]:
    vertices, cluster = range(instance.size), instance.cluster_of.tolist()
    arcs = {(tail, head): model.new_bool_var("") for tail in vertices for head in vertices if tail != head}
    model.add_circuit([(tail, head, used) for (tail, head), used in arcs.items()])
    exits: dict[int, list[Any]] = {}
    for (tail, head), used in arcs.items():
        if cluster[tail] != cluster[head]:
            exits.setdefault(cluster[tail], []).append(used)
    for leaving in exits.values():
        model.add_exactly_one(leaving)
    return arcs
