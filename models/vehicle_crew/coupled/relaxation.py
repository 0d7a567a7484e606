"""Column generation for the coupled LP, and the bounds and blocks that its duals give."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....core.arrays import IntArray, RandomState
from ....core.deadline import Deadline, Expired
from ....instances.duties.rulebook import Rulebook
from ....instances.vehicle_crew.arrays import JointData
from ....instances.vehicles.arrays import DIRECT, BusData, bus_link
from ...colgen.proximal import CountRow, ProximalMaster
from ...colgen.stabilisation import StabilisationParams
from ...duties.certificate import Certificate
from ...duties.costs import quotas_of
from ...duties.pricing import Effort
from ...duties.relaxation import Generation, GenerationParams, Scale
from .bare_trips import bare_trips
from .buses import Buses
from .pricing import CoupledPricing
from .rows import Duals, joined_duals, split_duals, usage_of
from .tolls import flat_tolls, longest_escort


class CoupledParams(NamedTuple):
    """The first duals are those of the blocks that are cheapest if each second of a driver has one price.

    Attributes:
        generation: Of columns.
        toll_share: That price, as a share of what a second of a trip is taken to cost.
        overhead: Seconds added to each trip's length for its first dual, so that none starts at 0.
        quota_penalty: What the master pays for each duty beyond a cap, in duties.
    """

    generation: GenerationParams = GenerationParams(
        StabilisationParams(first_step=0.2, full_pool=(6, 1000), trimmed_pool=(4, 500)),
        far=Effort(width=3, window=0.3, rollouts=0.15, reach=0.02),
        near=Effort(width=10, window=0.08, rollouts=0.15, reach=0.05),
    )
    toll_share: float = 0.8
    overhead: int = 60
    quota_penalty: float = 100


PARAMS = CoupledParams()


class CoupledLp:
    """The constructor may raise Expired.

    Attributes:
        root: The LP, to `converge`.
    """

    def __init__(
        self,
        book: Rulebook,
        data: JointData,
        duty: Scale,
        random: RandomState,
        deadline: Deadline,
    ) -> None:
        """`duty` is about what the duties of a plan cost, for each duty and for each trip."""
        bus, trips = data.bus, len(data.relief)
        self._data, self._buses = data, Buses(data, deadline)
        bare = bare_trips(book, data, longest_escort(data, deadline), deadline)
        lengths = bus.end - bus.start + PARAMS.overhead
        driven, self._rate = (
            lengths * duty.row / lengths.mean(),
            PARAMS.toll_share * duty.row / lengths.mean(),
        )
        tolls = flat_tolls(data, self._rate)
        following, duals, _ = self._buses.best(tolls, np.zeros(trips), self._rate)
        linked = np.flatnonzero(following >= 0).tolist()
        linked = [trip for trip in linked if bus_link(bus, trip, following[trip])[0] == DIRECT]
        tolls.pull_in[linked] = tolls.pull_out[following[linked]] = 0
        quotas = quotas_of(bare)
        quotas = quotas._replace(weights=np.pad(quotas.weights, ((0, 0), (0, 1))))
        start, penalty = joined_duals(Duals(driven, duals, tolls)), PARAMS.quota_penalty * duty.duty
        master = ProximalMaster(start, 0.0, CountRow(0.0, 0.0), random, quotas, penalty)
        self._pricing = CoupledPricing(data, bare, master)
        self.root = Generation(self._pricing, master, duty, PARAMS.generation)

    def certify(self, widest: int, deadline: Deadline) -> Certificate | None:
        """Price the mean of the recent duals, with at most so many labels a piece. None if time runs out."""
        root, thresholds = self.root, self.root.stabilisation.mean_thresholds()[:-1]
        try:
            duals = self._pricing.tolled(root.stabilisation.mean_duals, deadline)
            buses = self._buses.best(duals.tolls, duals.buses.leaving).duals
        except Expired:
            return None
        precision = root.precision(widest, root.master.counts()[:-1].sum())
        if (priced := self._pricing.certify_duties(duals, thresholds, precision, deadline)) is None:
            return None
        root.learn(priced, thresholds)
        return Certificate(np.concatenate([duals.driven, *buses]), priced.least, priced.deficits)

    def blocks(self, pull: float, deadline: Deadline) -> Callable[[BusData], IntArray]:
        """What gives each trip's next, on blocks that pay `pull` for each link that the LP now lacks.

        Its argument may have stricter rules than the LP's. It may raise Expired.
        """
        master, leaving = self.root.master, split_duals(self._data, self.root.master.duals, 0).buses.leaving
        usage = usage_of(len(leaving), master.columns, master.values)
        return lambda bus: Buses(self._data._replace(bus=bus), deadline).nearest(
            usage, leaving, self._rate, pull
        )
