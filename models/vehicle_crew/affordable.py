"""Huge rates, brought within what pricing can work with.

Pricing charges every second of work at the steepest rate and refunds it later, so a rate that means "never"
would drown the other costs.
"""

from ...instances.vehicle_crew.arrays import JointData


def affordable(data: JointData, ceiling: float) -> JointData:
    """Data under which every plan that costs at most `ceiling` is still legal, and no dearer.

    Overtime becomes a limit where one second of it costs more than that.
    """
    if data.costs.crew_weight == 0:
        return data
    limits, weights, prohibitive = data.duty.limits, data.duty.weights, 2 * ceiling / data.costs.crew_weight
    if weights.overtime > prohibitive:
        limits = limits._replace(max_work=min(limits.max_work, weights.overtime_after))
        weights = weights._replace(overtime=0.0)
    weights = weights._replace(
        waiting=min(weights.waiting, prohibitive), shortfall=min(weights.shortfall, prohibitive)
    )
    return data._replace(duty=data.duty._replace(limits=limits, weights=weights))
