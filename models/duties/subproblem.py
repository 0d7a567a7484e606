"""One pricing subproblem: the duties of one type that one completion table bounds."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray
from ...core.deadline import Deadline
from ...instances.duties.arrays import DutyData, most_pieces, of_type
from ...instances.duties.resources import LABEL
from ..colgen.columns import Columns, columns_of
from . import table as tables
from .completion import fill_completion
from .labelling import label_pieces, least_start, new_labelling, trace
from .rollouts import roll_out
from .table import Completion, idle_chords, new_completion, rounding_error, suits_work

MAX_LABELS = 1_500_000
"""About 350 MB."""
_GOLDEN_RATIO = 0.618034


class PricingParams(NamedTuple):
    """How exact pricing spends its labels.

    Attributes:
        steps: Of a kernel, between two looks at the deadline.
        windows: The parts into which it divides the duties, by where in a tick they start.
        first_width: The labels that a piece keeps when all starts, or a window, are first priced.
        labels_at_once: The labels in all for a second try on all starts, before any window is priced.
        widening: The factor on that for each further try.
        tries: How many there are at most.
        least_gain: If a window's last try gains less than this share of the slack, later ones stop as low.
    """

    steps: int = 1_000_000
    windows: int = 13
    first_width: int = 16
    labels_at_once: int = 40_000
    widening: int = 6
    tries: int = 4
    least_gain: float = 0.5


PARAMS = PricingParams()


class Precision(NamedTuple):
    """How hard exact pricing tries.

    Attributes:
        slack: By how much its bound on a duty may be short.
        widest: The most labels that a piece keeps.
        duties: About how many a plan has. The reduced costs of so many disjoint duties are bounded together.
    """

    slack: float
    widest: int
    duties: int = 1


class Found(NamedTuple):
    columns: Columns
    """For each last piece, the best duty found below the threshold. Its cost has rounding errors."""
    values: FloatArray
    """(pieces,) that duty's reduced cost, or the threshold."""
    floors: FloatArray
    """(pieces,) each duty has a piece whose floor is no more than its reduced cost."""
    least: float
    """No duty's reduced cost is lower. It equals `best` when the width was enough."""

    @property
    def best(self) -> float:
        return float(self.values.min())

    def with_duties_of(self, other: "Found") -> "Found":
        values = self.values.copy()
        ends = other.columns.rows[other.columns.starts[1:] - 1]
        values[ends] = np.minimum(values[ends], other.values[ends])
        return self._replace(columns=self.columns.joined(other.columns), values=values)


class Subproblem:
    """The completion table is blind to where in a tick a duty starts. So it flatters duties that start early
    in one and just miss a valuable last piece, and these can crowd legal duties out. Two things counter that:
    the ticks fall elsewhere each time, and pricing can be confined to duties that start late in a tick.
    """

    def __init__(self, data: DutyData, chord: tuple[float, float], most_cells: int, fine: bool) -> None:
        self.data, self.kind = data, int(data.types["number"][0])
        ways = (True, False) if suits_work(data.types[0]) else (False,)
        self.table, *self._others = (new_completion(data, chord, most_cells, fine, way) for way in ways)
        self.duals = np.zeros(len(data.pieces))
        self.phase = 0.0

    def set_duals(self, duals: FloatArray, deadline: Deadline, reach: float = np.inf) -> bool:
        """False if the deadline came first. With a `reach` (see `Completion`), nothing is proved."""
        self.table = self.table._replace(reach=float(reach))
        self.duals, self.phase = duals, (self.phase + _GOLDEN_RATIO) % 1
        return self._fill(int(self.phase * self.table.tick), deadline)

    def set_duals_tightly(self, duals: FloatArray, deadline: Deadline) -> bool:
        """`set_duals` for a proof. Where there are two tables, the tighter one is used from now on."""
        if not (ready := self.set_duals(duals, deadline)) or not self._others:
            return ready
        first, promise = self.table, self._promise()
        self.use_other_table()
        if not self.set_duals(duals, deadline):
            return False
        if self._promise() < promise:
            self.table, self._others = first, [self.table]
        return True

    def use_other_table(self) -> None:
        self.table, self._others = self._others[0], [self.table]

    def _promise(self) -> float:
        return least_start(self.data, self.table, self.duals, np.zeros(1, LABEL))

    def table_below(self, threshold: float) -> Completion:
        """The table whose bounds hold for the duties with a reduced cost below `threshold`."""
        return self.table._replace(error=rounding_error(self.data, self.table, self.duals, threshold))

    def price(
        self, threshold: float, width: int, deadline: Deadline, window: int | None = None
    ) -> Found | None:
        """The duties whose reduced cost is below `threshold`. None if the deadline came first.

        With a `window`, all of it concerns only the duties that sign on in so many last seconds of a tick.
        """
        data, table, count = self.data, self.table_below(threshold), len(self.duals)
        pieces, longer_lead = data.pieces, data.stops["lead"] - data.types["least_lead"][0]
        into_tick = table.into_tick - pieces["end"] + pieces["start"] - longer_lead[pieces["origin"]]
        may_start = into_tick % table.tick >= table.tick - (window or table.tick)
        state, done = new_labelling(data, may_start, threshold, min(width, widest_labelling(data))), 0
        while done < count:
            if deadline.expired():
                return None
            done = label_pieces(data, table, self.duals, state, done, 5 * PARAMS.steps)
        floors = np.minimum(state.value, state.dropped)
        columns = self._columns(*trace(state))
        columns = columns._replace(costs=state.value[state.closing >= 0] + columns.sums(self.duals))
        return Found(columns, state.value, floors, float(floors.min()))

    def varied(self, threshold: float, attempts: int) -> Columns:
        """Promising duties that share few pieces. It proves nothing."""
        path = np.zeros(most_pieces(self.data) + 2, LABEL)
        return self._columns(*roll_out(self.data, self.table, self.duals, threshold, attempts, path))

    def solve(self, threshold: float, precision: Precision, deadline: Deadline) -> Found | None:
        """Bring the lowest floors near the best duties, if the labels are enough. None if time runs out."""
        found = self.price(threshold, min(precision.widest, PARAMS.first_width), deadline)
        wider = min(precision.widest, PARAMS.labels_at_once // len(self.duals))
        if found and not _is_tight(found, precision) and wider > PARAMS.first_width:
            if (again := self.price(_level(found, precision), wider, deadline)) is None:
                return None
            found = _with_floors(found.with_duties_of(again), again.floors, precision)
        return found and self._by_windows(found, precision, deadline)

    def _by_windows(self, found: Found, precision: Precision, deadline: Deadline) -> Found | None:
        """Price one window of starts after another, each with the ticks that suit it."""
        floors, window = np.full(len(self.duals), np.inf), -(-self.table.tick // PARAMS.windows)
        widths = {min(precision.widest, PARAMS.first_width * PARAMS.widening**n) for n in range(PARAMS.tries)}
        enough = np.inf
        for offset in range(0, self.table.tick, window):
            if _is_tight(found, precision):
                return found
            if not self._fill(offset, deadline):
                return None
            with_window, reached = floors, -np.inf
            for width in sorted(widths):
                if (part := self.price(_level(found, precision), width, deadline, window)) is None:
                    return None
                found, with_window = found.with_duties_of(part), np.minimum(floors, part.floors)
                before, reached = reached, _mean_of_lowest(part.floors, precision)
                if width == max(widths) and reached - before < PARAMS.least_gain * precision.slack:
                    enough = min(enough, reached - precision.slack)
                if reached >= enough:
                    break
                lost = _mean_of_lowest(np.minimum(floors, found.values - precision.slack), precision)
                if _mean_of_lowest(with_window, precision) >= lost - precision.slack / PARAMS.windows:
                    break
            floors = with_window
        return _with_floors(found, floors, precision)

    def _columns(self, starts: np.ndarray, rows: np.ndarray) -> Columns:
        count = len(starts) - 1
        return (
            Columns(starts, rows, np.zeros(count), np.full(count, self.kind, np.int8))
            if count
            else columns_of()
        )

    def _fill(self, offset: int, deadline: Deadline) -> bool:
        end_tick, into_tick = np.divmod(self.data.pieces["end"].astype(np.int64) + offset, self.table.tick)
        self.table, done = self.table._replace(end_tick=end_tick, into_tick=into_tick), 0
        linear = self.data._replace(types=self.table.rules)
        while done < len(self.duals) and not deadline.expired():
            done = fill_completion(linear, self.table, self.duals, done, PARAMS.steps)
        return done == len(self.duals)


def _lowest(values: FloatArray, precision: Precision) -> FloatArray:
    return np.sort(values)[: precision.duties]


def _mean_of_lowest(values: FloatArray, precision: Precision) -> float:
    return float(_lowest(values, precision).mean())


def _level(found: Found, precision: Precision) -> float:
    """Duties above this reduced cost would not lower the bound."""
    return float(_lowest(found.values, precision)[-1]) - precision.slack


def _is_tight(found: Found, precision: Precision) -> bool:
    best = _mean_of_lowest(found.values, precision)
    return _mean_of_lowest(found.floors, precision) >= best - precision.slack


def _with_floors(found: Found, floors: FloatArray, precision: Precision) -> Found:
    """Floors hold only as a whole, since two labellings may lose one duty at different pieces."""
    better = max(found.floors, floors, key=lambda own: _mean_of_lowest(own, precision))
    return found._replace(floors=better, least=max(found.least, float(floors.min())))


def widest_labelling(data: DutyData) -> int:
    """The most labels that a piece may keep, for lack of memory."""
    return max(1, MAX_LABELS // max(1, len(data.pieces)))


def subproblems(data: DutyData, fine: bool = False) -> list[Subproblem]:
    """Between them they hold every duty of every type that a plan may have."""
    parts = [
        (own, chord)
        for kind, rules in enumerate(data.types)
        if rules["max_count"] and rules["share_numerator"]
        for own in (of_type(data, kind, splits) for splits in _ranges_of_splits(rules))
        if own.types["max_driving"][0] >= 0
        for chord in idle_chords(rules)
    ]
    return [Subproblem(*part, tables.PARAMS.most_cells // len(parts), fine) for part in parts]


def _ranges_of_splits(rules: np.void) -> list[tuple[int, int]]:
    """A table follows unpaid meals well only if it knows whether there are no splits, one, or more."""
    least, most = int(rules["min_splits"]), int(rules["max_splits"])
    ranges = [(0, 0), (1, 1), (2, most)] if rules["most_unpaid_meal"] else [(0, most)]
    return [(max(low, least), min(high, most)) for low, high in ranges if max(low, least) <= min(high, most)]
