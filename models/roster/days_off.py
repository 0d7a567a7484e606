"""The compact days-off model: how many drivers it takes, and where their days off fall.

Drivers are counted, not named. Integer flows say how many take each weekly pattern of `patterns.py`, apart
for regular and relief drivers. Within a week, the drivers of a pattern are divided into *lines*: a kind and a
band, a kind alone for relief drivers, or no weekday duty at all. On each day the lines must have enough
drivers for the duties of every kind and band, and on Sunday without those who are owed it after a split duty.

Any legal roster gives such counts, by putting each driver on a path that holds their row. Rest and weekly
work enter only through `demands.py`. So the model is a relaxation, and its least number of drivers is a
bound. Its size does not depend on the number of duties.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import highspy
import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.deadline import Deadline
from ...core.rounding import round_up
from ...instances.roster.arrays import NO_LIMIT, Roster, RosterEncoding
from ...instances.roster.instance import KINDS
from ..highs import new_highs, run_lp, run_mip, set_options
from .demands import demands
from .params import DAYS_OFF
from .patterns import Arc, Node

ANY = -1
"""The band of a relief driver's line, and the kind of a line with no weekday duty."""
_TOLERANCE = 1e-4
"""More than the error in a value from HiGHS. It is taken off a bound before rounding up."""
_COEFFICIENT_STEPS = 1e4
"""A scaled coefficient is a whole number of these parts of 1."""


class Line(NamedTuple):
    kind: int
    band: int


class Outline(NamedTuple):
    """A roster's drivers and the shape of their weeks, with no duties yet."""

    team: Roster
    may_work: BoolArray  # (drivers, days)
    kind: IntArray  # (drivers, weeks)
    band: IntArray  # (drivers, weeks)


class DaysOffModel:
    def __init__(self, encoding: RosterEncoding, arcs: list[Arc], deadline: Deadline | None = None) -> None:
        self._deadline = deadline or Deadline()
        self._encoding = encoding
        self._data = data = encoding.data
        self._highs = new_highs()
        weekday_duties = [encoding.duties_of(day) for day in np.flatnonzero(data.ordinary).tolist()]
        duties = np.unique(np.concatenate([np.zeros(0, int), *weekday_duties]))
        regular = sorted({Line(int(data.kind[duty]), int(data.band[duty])) for duty in duties})
        self._lines = {False: [*regular, Line(ANY, ANY)]}
        if len({line.band for line in regular}) > 1:
            self._lines[True] = sorted({Line(line.kind, ANY) for line in self._lines[False]})
        self._flow = {(arc, relief): self._count() for arc in arcs for relief in self._lines}
        self._on_line: dict[tuple[int, int, bool], dict[Line, int]] = {}
        self._relaxed = np.zeros(0)
        self._add_paths()
        self._add_team()
        for week in range(len(data.week_start) - 1):
            self._add_cover(week)
            self._add_rounding(week)

    def relax(self, deadline: Deadline) -> float:
        """The LP's bound: infinite if no roster exists, and zero if time runs out."""
        set_options(self._highs, solve_relaxation=True)
        status = run_lp(self._highs, deadline)
        if status != highspy.HighsModelStatus.kOptimal:
            return math.inf if status == highspy.HighsModelStatus.kInfeasible else 0
        self._relaxed = np.array(self._highs.getSolution().col_value)
        return round_up(self._highs.getInfo().objective_function_value - _TOLERANCE)

    def round_off(self, deadline: Deadline) -> Outline | None:
        """After `relax`: a quick outline from the LP's own patterns, often a driver or two too large."""
        counts, radius = self._relaxed, DAYS_OFF.rounding_radius
        self._solve_within(counts - radius, np.where(counts > _TOLERANCE, counts + radius, 0), deadline)
        return self._found()

    def solve(self, bound: int, deadline: Deadline) -> tuple[int, Outline | None]:
        """After `relax` gave `bound`: a bound no lower, and the best outline found in time.

        HiGHS stalls on integers of a wide range. In a small depot each count is kept to `most`, which cuts
        off only rosters of more drivers than that. In a large one each is kept near the LP's, which proves
        nothing.
        """
        most = bound + bound // DAYS_OFF.drivers_per_spare + DAYS_OFF.spare_drivers
        counts, radius = self._relaxed, DAYS_OFF.rounding_radius
        if most > DAYS_OFF.small_depot:
            self._solve_within(counts - radius, counts + radius, deadline)
            return bound, self._found()
        if not self._solve_within(np.zeros_like(counts), np.full_like(counts, most), deadline):
            return most + 1, None
        proved = round_up(self._highs.getInfo().mip_dual_bound - _TOLERANCE)
        return int(max(bound, min(proved, most + 1))) if math.isfinite(proved) else bound, self._found()

    def _solve_within(self, lower: FloatArray, upper: FloatArray, deadline: Deadline) -> bool:
        """False if it is proved that no integer counts lie between these."""
        columns = np.arange(len(lower), dtype=np.int32)
        self._highs.changeColsBounds(len(columns), columns, np.floor(lower).clip(0), np.ceil(upper))
        self._highs.clearSolver()
        set_options(self._highs, solve_relaxation=False)
        if deadline.iterations is not None:
            set_options(self._highs, mip_max_nodes=DAYS_OFF.repeatable_nodes)
        return run_mip(self._highs, deadline) != highspy.HighsModelStatus.kInfeasible

    def _found(self) -> Outline | None:
        if self._highs.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return None
        return self._outline(np.rint(self._highs.getSolution().col_value).astype(int))

    def _count(self, cost: float = 0.0, whole: bool = True) -> int:
        self._deadline.check()
        column = self._highs.getNumCol()
        self._highs.addCol(cost, 0.0, math.inf, 0, np.zeros(0, np.int32), np.zeros(0))
        if whole:
            self._highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)
        return column

    def _row(
        self, least: float, plus: Iterable[int], minus: Iterable[int] = (), most: float = math.inf
    ) -> None:
        weights = Counter(plus)
        weights.subtract(minus)
        self._weighted_row(least, list(weights), list(weights.values()), most)

    def _weighted_row(self, least: float, columns: list[int], weights: Iterable[float], most: float) -> None:
        self._deadline.check()
        self._highs.addRow(
            least, most, len(columns), np.array(columns, np.int32), np.fromiter(weights, float)
        )

    def _add_paths(self) -> None:
        """Conserve the flow at each node, and share each pattern's drivers among the lines."""
        into, out_of, taking = defaultdict(list), defaultdict(list), defaultdict(list)
        for (arc, relief), column in self._flow.items():
            into[arc.head, relief].append(column)
            out_of[arc.tail, relief].append(column)
            taking[arc.tail.week, arc.pattern, relief].append(column)
        for (node, relief), columns in out_of.items():
            if node.week > 0:
                self._row(0, columns, into[node, relief], most=0)
        for key, columns in taking.items():
            self._on_line[key] = {line: self._count() for line in self._lines[key[2]]}
            self._row(0, columns, self._on_line[key].values(), most=0)

    def _add_team(self) -> None:
        """Count each profile's drivers, and hold them to the groups, the relief limit and the demands."""
        data, instance = self._data, self._encoding.instance
        hired = [self._count(cost=1.0) for _ in data.group]
        starting, relief_drivers = defaultdict(list), []
        for (arc, relief), column in self._flow.items():
            if arc.tail.week == 0:
                starting[arc.tail.profile].append(column)
                relief_drivers += [column] * relief
        for profile, columns in starting.items():
            self._row(0, columns, [hired[profile]], most=0)
        for group in np.flatnonzero(data.group_size < NO_LIMIT):
            self._row(
                0, [hired[at] for at in np.flatnonzero(data.group == group)], most=data.group_size[group]
            )
        if instance.rules.roster.max_relief == "spare":
            self._row(instance.weekday_duties, hired, relief_drivers)
        else:
            self._row(0, relief_drivers, most=min(instance.rules.roster.max_relief, data.duty_count.sum()))
        for demand in demands(self._encoding):
            # Scaled so that no coefficient is above 1, and rounded up so that none falls below the tolerance.
            scale = max(1, demand.capacity.max())
            weights = np.ceil(demand.capacity / scale * _COEFFICIENT_STEPS) / _COEFFICIENT_STEPS
            self._weighted_row(demand.need / scale, hired, weights, math.inf)

    def _add_cover(self, week: int) -> None:
        data, rules = self._data, self._encoding.instance.rules.roster
        owed_sunday = KINDS.index("split") if rules.same_kind and rules.sunday_off_after_split else None
        patterns = [(pattern, lines) for (at, pattern, _), lines in self._on_line.items() if at == week]
        for place, day in enumerate(range(data.week_start[week], data.week_start[week + 1])):
            present = defaultdict(list)
            for pattern, lines in patterns:
                for line in lines if pattern >> place & 1 else ():
                    present[line].append(lines[line])
            if data.ordinary[day]:
                self._cover_weekday(day, present)
            else:
                barred = owed_sunday if day % 7 == data.first_sunday else None
                columns = (column for line in present if line.kind != barred for column in present[line])
                self._row(data.duty_count[day], columns)

    def _cover_weekday(self, day: int, present: dict[Line, list[int]]) -> None:
        """Relief drivers of a kind make up its bands' shortfall."""
        duties = self._encoding.duties_of(day)
        wanted = Counter(map(Line, self._data.kind[duties].tolist(), self._data.band[duties].tolist()))
        shortfall = {line: self._count(whole=False) for line in wanted}
        for line, count in wanted.items():
            self._row(count, [*present[line], shortfall[line]])
        for kind in sorted({line.kind for line in wanted}):
            self._row(0, present[Line(kind, ANY)], (shortfall[line] for line in wanted if line.kind == kind))

    def _add_rounding(self, week: int) -> None:
        """For each kind, a cut that says that those who stand in for one another come in whole numbers.

        Let the kind have `duties` or more on each of `gaps + 1` weekdays, and `full` drivers who may work
        them all. The others each miss one, so for `short = duties - full` there are `short + ceil(short /
        gaps)` of them at least. The cut is the line under that staircase that meets it where `full` is zero.
        """
        data = self._data
        days = np.flatnonzero((data.week == week) & data.ordinary).tolist()
        weekdays, gaps = sum(1 << day - int(data.week_start[week]) for day in days), len(days) - 1
        for kind in range(len(KINDS)) if gaps > 0 else ():
            duties = min(int((data.kind[self._encoding.duties_of(day)] == kind).sum()) for day in days)
            steps, last = (duties - 1) // gaps, (duties - 1) % gaps + 1
            weights = {
                column: last + (pattern & weekdays == weekdays)
                for (at, pattern, _), lines in self._on_line.items()
                for line, column in lines.items()
                if at == week and line.kind == kind
            }
            if duties:
                self._weighted_row(last * (duties + steps + 1), list(weights), weights.values(), math.inf)

    def _paths(self, counts: IntArray) -> Iterator[tuple[bool, list[Arc]]]:
        """The flow, split into one path for each driver."""
        leaving: dict[tuple[Node, bool], list[Arc]] = defaultdict(list)
        for (arc, relief), column in self._flow.items():
            leaving[arc.tail, relief] += [arc] * counts[column]
        for (node, relief), first_arcs in list(leaving.items()):
            for arc in first_arcs if node.week == 0 else ():
                path = [arc]
                while onward := leaving.get((path[-1].head, relief)):
                    path.append(onward.pop())
                yield relief, path

    def _outline(self, counts: IntArray) -> Outline:
        data, paths = self._data, list(self._paths(counts))
        team = self._encoding.empty([path[0].tail.profile for _, path in paths])
        neediest = np.argsort([not relief for relief, _ in paths], kind="stable")
        team.relief[neediest] = np.arange(len(paths)) < self._encoding.instance.relief_limit(len(paths))
        patterns = np.array([[arc.pattern for arc in path] for _, path in paths])
        kind, band = np.zeros_like(patterns), np.zeros_like(patterns)
        is_relief = np.array([relief for relief, _ in paths])
        for (week, pattern, relief), columns in self._on_line.items():
            drivers = np.flatnonzero((patterns[:, week] == pattern) & (is_relief == relief))
            lines = [line for line, column in columns.items() for _ in range(counts[column])]
            # Late bands follow late bands, which leaves the most room for rest over the weekend.
            drivers = drivers[np.argsort(band[drivers, week - 1], kind="stable")]
            for driver, line in zip(drivers, sorted(lines, key=lambda line: line.band), strict=True):
                kind[driver, week], band[driver, week] = line
        place = np.arange(len(data.week)) - data.week_start[data.week]
        return Outline(team, (patterns[:, data.week] >> place & 1).astype(bool), kind, band)
