"""Chisman's MIP, in Pyomo.

`arc[i, j]` is 1 when the tour goes from i straight to j. Every vertex is left once and entered once.
`position` numbers the vertices after the first, as Miller, Tucker and Zemlin do, which rules out subtours.
A cluster of m vertices holds m - 1 arcs, so it is one stretch. The model's solutions are exactly the legal
tours, and so any bound on it is a bound on the problem.
"""

import math
from dataclasses import replace
from typing import Any

from ...core.deadline import Deadline
from ...core.errors import InputError
from ...instances.ctsp import CtspInstance, Tour
from ...instances.ctsp.instance import EXPLICIT
from ..pyomo_solver import pyomo, solve_model
from .compact import follow, require_small, scaled_matrix

_LENGTH_BITS = 24
_MIP_TOLERANCE = 1e-4
"""What HiGHS's tolerances could add to the bound, per vertex."""
_NODES_PER_ITERATION = 50
"""Under `iterations`, so many branch-and-bound nodes stand for one."""


def solve_mip(instance: CtspInstance, ceiling: float, deadline: Deadline) -> tuple[Tour | None, float]:
    """The best tour that HiGHS finds, and a bound. `ceiling` is the length of some tour."""
    matrix, scale = scaled_matrix(instance, ceiling, _LENGTH_BITS)
    model = build_model(replace(instance, metric=EXPLICIT, matrix=matrix), deadline)
    max_nodes = None if deadline.iterations is None else _NODES_PER_ITERATION * deadline.iterations
    solved, bound = solve_model(model, deadline, max_nodes)
    # The model has a solution, so a claim that it has none is a numerical failure, and no bound.
    bound = (bound - _MIP_TOLERANCE * instance.size) / scale if math.isfinite(bound) else 0.0
    return solution_of(instance, model) if solved else None, bound


def build_model(instance: CtspInstance, deadline: Deadline | None = None) -> Any:
    """Sets `vertices`, `arcs`, `clusters`; variables `arc`, `position`; objective `length`; constraints
    `leave`, `enter`, `no_subtour`, `one_stretch`. All are indexed by the input's own ids.

    Raises `Expired` if a `deadline` comes first.
    """
    require_small(instance, "Chisman's MIP")
    deadline = deadline or Deadline()
    pyo = pyomo()
    ids, size = instance.ids, instance.size
    distance = instance.full_matrix().tolist()
    # A lone vertex follows itself.
    others = {i: [j for j in ids if j != i or size == 1] for i in ids}
    members: dict[str, list[str]] = {}
    for vertex, cluster in zip(ids, instance.clusters, strict=True):
        members.setdefault(cluster, []).append(vertex)

    model = pyo.ConcreteModel(name="ctsp")
    model.vertices = pyo.Set(initialize=ids)
    model.clusters = pyo.Set(initialize=list(members))
    model.arcs = pyo.Set(dimen=2, initialize=[(i, j) for i in ids for j in others[i]])
    deadline.check()
    model.arc = arc = pyo.Var(model.arcs, domain=pyo.Binary)
    model.position = position = pyo.Var(ids[1:], bounds=(1, size - 1))
    # Loops stand in for Pyomo's rules, which log an error when the deadline interrupts them.
    legs = []
    for i, row in zip(ids, distance, strict=True):
        deadline.check()
        legs += [row[instance.index[j]] * arc[i, j] for j in others[i]]
    model.length = pyo.Objective(expr=pyo.quicksum(legs))
    model.leave, model.enter = pyo.Constraint(model.vertices), pyo.Constraint(model.vertices)
    model.no_subtour = pyo.Constraint(model.arcs)
    for i in ids:
        deadline.check()
        model.leave[i] = sum(arc[i, j] for j in others[i]) == 1
        model.enter[i] = sum(arc[j, i] for j in others[i]) == 1
        for j in others[i]:
            if ids[0] not in (i, j):
                model.no_subtour[i, j] = position[i] - position[j] + (size - 1) * arc[i, j] <= size - 2
    model.one_stretch = pyo.Constraint(model.clusters)
    for cluster, inside in members.items():
        deadline.check()
        if 1 < len(inside) < size:
            held = sum(arc[i, j] for i in inside for j in inside if i != j)
            model.one_stretch[cluster] = held == len(inside) - 1
    return model


def solution_of(instance: CtspInstance, model: Any) -> Tour:
    """The tour that a solved model holds."""
    following = {i: j for (i, j), arc in model.arc.items() if (arc.value or 0) > 0.5}
    if len(following) < instance.size:
        raise InputError("The model holds no tour. Solve it, and load the solution, first.")
    return instance.tour_of(follow([instance.index[following[i]] for i in instance.ids]))
