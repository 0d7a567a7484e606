"""Column generation for the integrated LP, whose rows and columns `network` describes."""

from ...core.arrays import FloatArray, RandomState
from ..colgen.columns import columns_of
from ..colgen.proximal import CountRow, ProximalMaster
from ..colgen.stabilisation import StabilisationParams
from ..duties.costs import quotas_of
from ..duties.pricing import Effort
from ..duties.relaxation import GenerationParams, Relaxation, Scale
from .network import Network
from .pricing import JointPricing

GENERATION = GenerationParams(
    StabilisationParams(balance=3, sweeps=24, full_pool=(12, 1000), trimmed_pool=(8, 500)),
    far=Effort(width=3, window=0.5, rollouts=0.1, reach=0.02),
    near=Effort(width=6, window=0.3, rollouts=0.1, reach=0.05),
    diving=Effort(width=6, window=0.3, rollouts=0.1, reach=0.05),
    margin=0.01,
)
SIDE_PENALTY = 3
"""What the master pays for each duty more or fewer than it should have, or beyond a cap, in duties."""


def integrated_lp(
    pricing: JointPricing, duals: FloatArray, duty_cost: float, random: RandomState
) -> Relaxation:
    """With any number of duties. `duty_cost` is about what one costs, with its share of the buses."""
    quotas = quotas_of(pricing.network.duty)
    master = ProximalMaster(duals, 0.0, CountRow(0.0, 0.0, 0.0), random, quotas, SIDE_PENALTY * duty_cost)
    return Relaxation(pricing, master, Scale(duty_cost, float(duals.mean())), GENERATION)


def with_count(root: Relaxation, duties: int) -> Relaxation:
    """A copy for plans of this many duties."""
    other, penalty = root.copy(), SIDE_PENALTY * root.scale.duty
    other.fix_count(duties, penalty)
    return other


def with_changes_charged(root: Relaxation, network: Network, share: float) -> Relaxation:
    """A copy for making plans. It charges this share of each change of vehicle that bounds waive."""
    master = root.copy().master
    master.columns, master.values = columns_of(), master.values[:0]
    return Relaxation(JointPricing(network, share), master, root.scale, root.params)
