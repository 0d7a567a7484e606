"""Chisman's MIP, in Pyomo.

`arc[i, j]` is 1 when the tour goes from i straight to j. Every vertex is left once and entered once.
`position` numbers the vertices after the first, as Miller, Tucker and Zemlin do, which rules out subtours.
A cluster of m vertices holds m - 1 arcs, so it is one stretch. The model's solutions are exactly the legal
tours, and so any bound on it is a bound on the problem.
"""

from typing import Any

from ...core.errors import InputError
from ...instances.ctsp import CtspInstance, Tour
from ..pyomo_solver import pyomo

MAX_VERTICES = 500


def require_small(instance: CtspInstance, model: str) -> None:
    """Refuse an instance that is too large for a model with a variable for every arc."""
    if instance.size > MAX_VERTICES:
        raise InputError(
            f"{model} takes up to {MAX_VERTICES} vertices, not {instance.size:,}. Use hybrid or exact."
        )


def build_model(instance: CtspInstance) -> Any:
    """Sets `vertices`, `arcs`, `clusters`; variables `arc`, `position`; objective `length`; constraints
    `leave`, `enter`, `no_subtour`, `one_stretch`. All are indexed by the input's own ids.
    """
    require_small(instance, "Chisman's MIP")
    pyo = pyomo()
    ids, size = instance.ids, instance.size
    distance = instance.full_matrix().tolist()
    # A lone vertex follows itself.
    others = {i: [j for j in ids if j != i or size == 1] for i in ids}
    members: dict[str, list[str]] = {}
    for vertex, cluster in zip(ids, instance.clusters, strict=True):
        members.setdefault(cluster, []).append(vertex)

    def no_subtour(model: Any, i: str, j: str) -> Any:
        if ids[0] in (i, j):
            return pyo.Constraint.Skip
        return model.position[i] - model.position[j] + (size - 1) * model.arc[i, j] <= size - 2

    def one_stretch(model: Any, cluster: str) -> Any:
        inside = members[cluster]
        if len(inside) in (1, size):
            return pyo.Constraint.Skip
        return sum(model.arc[i, j] for i in inside for j in inside if i != j) == len(inside) - 1

    model = pyo.ConcreteModel(name="ctsp")
    model.vertices = pyo.Set(initialize=ids)
    model.clusters = pyo.Set(initialize=list(members))
    model.arcs = pyo.Set(dimen=2, initialize=[(i, j) for i in ids for j in others[i]])
    model.arc = pyo.Var(model.arcs, domain=pyo.Binary)
    model.position = pyo.Var(ids[1:], bounds=(1, size - 1))
    model.length = pyo.Objective(
        expr=sum(distance[instance.index[i]][instance.index[j]] * model.arc[i, j] for i, j in model.arcs)
    )
    model.leave = pyo.Constraint(model.vertices, rule=lambda m, i: sum(m.arc[i, j] for j in others[i]) == 1)
    model.enter = pyo.Constraint(model.vertices, rule=lambda m, j: sum(m.arc[i, j] for i in others[j]) == 1)
    model.no_subtour = pyo.Constraint(model.arcs, rule=no_subtour)
    model.one_stretch = pyo.Constraint(model.clusters, rule=one_stretch)
    return model


def solution_of(instance: CtspInstance, model: Any) -> Tour:
    """The tour that a solved model holds."""
    following = {i: j for (i, j), arc in model.arc.items() if (arc.value or 0) > 0.5}
    if len(following) < instance.size:
        raise InputError("The model holds no tour. Solve it, and load the solution, first.")
    return instance.tour_of(follow([instance.index[following[i]] for i in instance.ids]))


def follow(following: Any) -> list[int]:
    """The vertices in order from the first, given each one's successor."""
    order = [0]
    for _ in range(len(following) - 1):
        order.append(int(following[order[-1]]))
    return order
