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
from .labelling import label_pieces, new_labelling, trace
from .rollouts import roll_out
from .table import Completion, idle_chords, new_completion, rounding_error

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
    """

    steps: int = 1_000_000
    windows: int = 13
    first_width: int = 16
    labels_at_once: int = 40_000
    widening: int = 6
    tries: int = 4


PARAMS = PricingParams()


class Found(NamedTuple):
    columns: Columns
    """For each last piece, the best duty found below the threshold. Their costs are not filled in."""
    best: float
    """The least reduced cost found, or the threshold."""
    least: float
    """No duty's is lower. It equals `best` when the width was enough."""


class Subproblem:
    """The completion table is blind to where in a tick a duty starts. So it flatters duties that start early
    in one and just miss a valuable last piece, and these can crowd legal duties out. Two things counter that:
    the ticks fall elsewhere each time, and pricing can be confined to duties that start late in a tick.
    """

    def __init__(self, data: DutyData, chord: tuple[float, float], most_cells: int, fine: bool) -> None:
        self.data, self.kind = data, int(data.types["number"][0])
        self.table = new_completion(data, chord, most_cells, fine)
        self.duals = np.zeros(len(data.pieces))
        self.phase = 0.0

    def set_duals(self, duals: FloatArray, deadline: Deadline, reach: float = np.inf) -> bool:
        """False if the deadline came first. With a `reach` (see `Completion`), nothing is proved."""
        self.table = self.table._replace(reach=float(reach))
        self.duals, self.phase = duals, (self.phase + _GOLDEN_RATIO) % 1
        return self._fill(int(self.phase * self.table.tick), deadline)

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
        best = float(state.value.min(initial=threshold))
        return Found(self._columns(*trace(state)), best, min(best, float(state.dropped[0])))

    def varied(self, threshold: float, attempts: int) -> Columns:
        """Promising duties that share few pieces. It proves nothing."""
        path = np.zeros(most_pieces(self.data) + 2, LABEL)
        return self._columns(*roll_out(self.data, self.table, self.duals, threshold, attempts, path))

    def solve(self, threshold: float, slack: float, widest: int, deadline: Deadline) -> Found | None:
        """Bring `least` within `slack` of the best duty, if `widest` labels a piece are enough.

        None if time runs out.
        """
        found = self.price(threshold, min(widest, PARAMS.first_width), deadline)
        wider = min(widest, PARAMS.labels_at_once // len(self.duals))
        if found and found.least < found.best - slack and wider > PARAMS.first_width:
            if (again := self.price(found.best - slack, wider, deadline)) is None:
                return None
            best = again.best if again.columns.size else found.best
            found = Found(found.columns.joined(again.columns), best, max(found.least, again.least))
        return found and self._by_windows(found, slack, widest, deadline)

    def _by_windows(self, found: Found, slack: float, widest: int, deadline: Deadline) -> Found | None:
        """Price one window of starts after another, each with the ticks that suit it."""
        columns, best, least = found.columns, found.best, np.inf
        window = -(-self.table.tick // PARAMS.windows)
        widths = sorted({min(widest, PARAMS.first_width * PARAMS.widening**n) for n in range(PARAMS.tries)})
        for offset in range(0, self.table.tick, window):
            if found.least >= best - slack:
                return Found(columns, best, found.least)
            if not self._fill(offset, deadline):
                return None
            lowest = -np.inf
            for width in widths:
                if (part := self.price(best - slack, width, deadline, window)) is None:
                    return None
                if part.columns.size:
                    columns, best = columns.joined(part.columns), part.best
                lowest = part.least
                if lowest >= min(least, best - slack):
                    break
            least = min(least, lowest)
        return Found(columns, best, max(least, found.least))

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
