"""A whole rule file relaxed for bare trips, as its keys declare: see `relaxation`."""

from .duty import DutyRules
from .duty_types import TYPE_COSTS, TYPE_LIMITS, DutyType
from .relaxation import relaxed
from .schema import Rules


def relaxed_rules(rules: Rules, placed: bool = False) -> Rules:
    """A duty keeps its type, so the caps on types still hold. All types must agree on what a gap is."""
    agreed = {} if placed else {"max_splits": max(kind.duty.max_splits for kind in rules.types)}

    def limits_of(duty: DutyRules) -> DutyRules:
        return relaxed(duty.model_copy(update=agreed), placed)

    types = {}
    for kind in rules.types if rules.duty_types else ():
        limits, costs = limits_of(kind.duty), relaxed(kind.cost, placed)
        own = {key: getattr(limits, key) for key in TYPE_LIMITS} | {
            key: getattr(costs, key) for key in TYPE_COSTS
        }
        given = rules.duty_types[kind.name]
        types[kind.name] = DutyType(**own, max_count=given.max_count, max_share=given.max_share)
    sections = {"duty": limits_of(rules.duty), "duty_cost": relaxed(rules.duty_cost, placed)}
    return rules.model_copy(update=sections | {"duty_types": types})
