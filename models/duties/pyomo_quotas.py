"""The caps on types of duty, in a Pyomo model."""

from collections.abc import Sequence
from typing import Any

from ..colgen.columns import Quotas
from ..pyomo_solver import pyomo


def add_quotas(model: Any, chosen: Any, kinds: Sequence[int], quotas: Quotas) -> None:
    """The constraints `type_caps`, on the binary variables `chosen` of duties of these kinds."""
    pyo = pyomo()
    model.type_caps = pyo.ConstraintList()
    for weights, limit in zip(quotas.weights.tolist(), quotas.limits.tolist(), strict=True):
        if terms := [weights[kind] * chosen[duty] for duty, kind in enumerate(kinds) if weights[kind]]:
            model.type_caps.add(pyo.quicksum(terms) <= limit)
