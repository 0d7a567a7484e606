"""What duties cost as each type, and the types that make a plan cheapest."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import FloatArray
from ...instances.duties.arrays import DutyData, type_caps
from ...instances.duties.evaluation import costs_by_type
from ...instances.duties.type_choice import cheapest_types
from ..colgen.columns import Columns, Quotas, columns_of


def cost_table(data: DutyData, duties: Columns) -> FloatArray:
    """(duties, types), infinite where a duty is illegal as that type."""
    return costs_by_type(data, duties.starts, duties.rows)


def with_costs(data: DutyData, duties: Columns) -> Columns:
    """The same duties of the same types, with what each costs under `data`."""
    return duties._replace(costs=cost_table(data, duties)[np.arange(duties.size), duties.kind_of()])


def as_every_type(data: DutyData, duties: Columns) -> Columns:
    """A column for each type that each duty could be."""
    costs = cost_table(data, duties)
    chosen, kinds = np.nonzero(np.isfinite(costs))
    return duties.take(chosen)._replace(costs=costs[chosen, kinds], kinds=kinds.astype(np.int8))


def typed_plan(data: DutyData, duties: Sequence[Sequence[int]]) -> Columns | None:
    """A plan's duties, with the cheapest types within the caps. None if there are none, or one is illegal."""
    columns = columns_of(duties, np.zeros(len(duties)))
    costs, caps = cost_table(data, columns), type_caps(data, len(duties))
    kinds = cheapest_types(costs, caps.tolist())
    chosen = costs[np.arange(len(duties)), kinds]
    if np.isinf(chosen).any() or (np.bincount(kinds, minlength=len(caps)) > caps).any():
        return None
    return columns._replace(costs=chosen, kinds=kinds.astype(np.int8))


def quotas_of(data: DutyData) -> Quotas:
    """The caps on types as rows of a master. A share is a row whose limit is 0."""
    weights, limits = [], []
    for kind, own in zip(data.types, np.eye(len(data.types)), strict=True):
        if kind["max_count"] < len(data.pieces):
            weights.append(own)
            limits.append(kind["max_count"])
        if kind["share_numerator"] < kind["share_denominator"]:
            weights.append(own - kind["share_numerator"] / kind["share_denominator"])
            limits.append(0)
    return Quotas(np.reshape(weights, (-1, len(data.types))).astype(float), np.array(limits, float))
