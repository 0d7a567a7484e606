"""Our first duties on given blocks: each driver keeps to one bus for as long as that pays."""

import numpy as np

from ...core.arrays import IntArray
from ...core.jit import kernel
from ...instances.vehicle_crew.arrays import JointData, Schedule
from .evaluation import evaluate_move, new_plan
from .plan import BUS, DRIVER, Plan, begin, penalised_cost, swap_tails, undo


def one_duty_a_task(data: JointData, blocks: IntArray) -> Plan:
    return new_plan(data, Schedule(blocks, np.full_like(blocks, -1)))


@kernel
def stay_with_buses(plan: Plan, penalty_weight: float) -> None:
    """Join the duties of `one_duty_a_task` along their blocks, in linear time."""
    for trip in range(plan.trips):
        before, own = plan.links[BUS, trip].previous, plan.links[DRIVER, trip].previous
        if before < plan.trips and own >= plan.trips:
            value = penalised_cost(plan, penalty_weight)
            begin(plan)
            swap_tails(plan, DRIVER, before, own)
            if evaluate_move(plan) and penalised_cost(plan, penalty_weight) >= value:
                undo(plan)
