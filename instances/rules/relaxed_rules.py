"""A whole rule file relaxed for bare trips, as its keys declare: see `relaxation`."""

from .duty_types import TYPE_COSTS, TYPE_LIMITS, DutyType
from .relaxation import relaxed
from .schema import Rules


def relaxed_rules(rules: Rules) -> Rules:
    """A duty keeps its type, so the caps on types still hold. All types must agree on what a gap is."""
    most_splits = max(kind.duty.max_splits for kind in rules.types)
    duty = relaxed(rules.duty.model_copy(update={"max_splits": most_splits}))
    types = {}
    for kind in rules.types if rules.duty_types else ():
        limits, costs = relaxed(kind.duty.model_copy(update={"max_splits": most_splits})), relaxed(kind.cost)
        own = {key: getattr(limits, key) for key in TYPE_LIMITS} | {
            key: getattr(costs, key) for key in TYPE_COSTS
        }
        given = rules.duty_types[kind.name]
        types[kind.name] = DutyType(**own, max_count=given.max_count, max_share=given.max_share)
    return rules.model_copy(update={"duty": duty, "duty_cost": relaxed(rules.duty_cost), "duty_types": types})
