"""Pricing for the coupled LP: links by a scan, and duties by the duty engine."""

from typing import NamedTuple

import numpy as np

from ....core.arrays import FloatArray
from ....core.deadline import Deadline, Expired
from ....instances.duties.arrays import DutyData, restricted
from ....instances.vehicle_crew.arrays import JointData
from ...colgen.columns import Columns
from ...colgen.proximal import ProximalMaster
from ...duties.certificate import Deficits
from ...duties.pricing import Effort, Priced, Pricer
from ...duties.subproblem import Precision
from .pieces import Pieces, pieces_of
from .rows import BROUGHT, LEFT, ONWARD, SUPPLIED, Duals, bus_columns, split_duals
from .tolls import Tolls, survey


class CoupledPricingParams(NamedTuple):
    """Which pieces and links a round tries.

    Attributes:
        escorts: The most of a trip's escorts that have a toll.
        link_margin: Links up to this share of the duties' margin above 0 become columns.
        usual_leeway: The `split_leeway` of most rounds of heuristic pricing, in seconds. It is far quicker.
        full_leeway_every: The others are one round in so many.
        least_demand: Heuristic pricing tries the empty runs of which the master wants more than this.
        memory: And those that a gaining duty had in so many last rounds.
        sample: And this share of the others that have a toll.
    """

    escorts: int = 3
    link_margin: float = 0.1
    usual_leeway: int = 900
    full_leeway_every: int = 6
    least_demand: float = 0.02
    memory: int = 10
    sample: float = 0.1


PARAMS = CoupledPricingParams()


class CoupledPricing:
    """Its last kind of column is the buses'."""

    rows_fix_cost = True

    def __init__(self, data: JointData, bare: DutyData, master: ProximalMaster | None = None) -> None:
        """With a `master`, heuristic pricing looks to it for which empty runs to try."""
        self._data, self._bare, self._master = data, bare, master
        self._round, self._draw = 0, np.random.default_rng(0)
        self._useful_until = np.zeros(5 * len(data.relief), np.int64)
        self._pricer = Pricer(restricted(bare, np.zeros(0, np.int64)))

    def explore(
        self, duals: FloatArray, thresholds: FloatArray, margin: float, effort: Effort, deadline: Deadline
    ) -> Priced | None:
        self._round += 1
        parts, noise = split_duals(self._data, duals, PARAMS.escorts), PARAMS.link_margin * margin
        try:
            offers = survey(self._data, parts.buses, parts.tolls, noise, self._round, deadline)
        except Expired:
            return None
        links, bare = bus_columns(self._data, offers), self._bare
        gains = links.sums(duals) - links.costs
        if self._round % PARAMS.full_leeway_every:
            bare = bare._replace(types=bare.types.copy())
            bare.types["split_leeway"] = bare.types["split_leeway"].clip(max=PARAMS.usual_leeway)
        self._thin(parts.tolls)
        pieces = pieces_of(self._data, bare, parts)
        self._pricer = self._pricer.over(pieces.data)
        effort = effort._replace(rollouts=effort.rollouts * len(parts.driven) / len(pieces.duals))
        if (priced := self._pricer.explore(pieces.duals, thresholds[:-1], margin, effort, deadline)) is None:
            return None
        columns = self._noted(priced.columns, pieces, thresholds).joined(links.take(gains > -noise))
        return Priced(columns, np.append(priced.best, -gains.max()), np.full(len(thresholds), -np.inf))

    def _thin(self, tolls: Tolls) -> None:
        """Take the tolls off most of the runs that the master does without."""
        if (master := self._master) is None:
            return
        by_buses = master.values * (master.columns.kind_of() == len(self._bare.types))
        wanted = 1 - master.columns.coverage(by_buses, len(master.duals)).reshape(5, -1)
        ends, starts = wanted[[LEFT, BROUGHT]] > PARAMS.least_demand
        escorts = tolls.escorts["toll"]
        useful = (self._useful_until >= self._round).reshape(5, -1)
        best = (ends | useful[ONWARD])[:, None] & (escorts == escorts.max(axis=1, keepdims=True))
        best |= useful[ONWARD][:, None] & useful[SUPPLIED][tolls.escorts["after"]]
        starts, ends = starts | useful[BROUGHT], ends | useful[LEFT]
        for toll, kept in ((tolls.pull_out, starts), (tolls.pull_in, ends), (escorts, best)):
            toll *= kept | (self._draw.random(toll.shape) < PARAMS.sample)

    def tolled(self, duals: FloatArray, deadline: Deadline) -> Duals:
        """The master's duals, with the tolls of the escorts. May raise Expired."""
        parts = split_duals(self._data, duals, PARAMS.escorts)
        survey(self._data, parts.buses, parts.tolls, 0.0, 0, deadline)
        return parts

    def certify_duties(
        self, duals: Duals, thresholds: FloatArray, precision: Precision, deadline: Deadline
    ) -> Priced | None:
        """Exact pricing, with `thresholds` and the outcome by type of duty, and the deficits by trip."""
        pieces = pieces_of(self._data, self._bare, duals)
        self._pricer = self._pricer.over(pieces.data)
        if (priced := self._pricer.certify(pieces.duals, thresholds, precision, deadline)) is None:
            return None
        by_trip = np.zeros(len(duals.driven))
        np.maximum.at(by_trip, pieces.trip, priced.deficits.by_piece)
        deficits = Deficits(priced.deficits.levels, by_trip)
        return priced._replace(columns=self._noted(priced.columns, pieces, thresholds), deficits=deficits)

    def _noted(self, duties: Columns, pieces: Pieces, thresholds: FloatArray) -> Columns:
        """As the master's columns. The runs of those that gain are tried for some more rounds."""
        gaining = duties.costs - duties.sums(pieces.duals) < thresholds[duties.kind_of()]
        columns = pieces.in_rows(duties)
        self._useful_until[columns.take(gaining).rows] = self._round + PARAMS.memory
        return columns
