"""Why no plan exists, in the timetable's own terms.

A task holds at least its trips, the pull-out before them unless another trip can bring the bus, and the
shortest empty run after them. A duty's spread, work and driving are at least those of any task in it. So if
that least task breaks an upper limit alone, no duty can hold it.

A task that is too long only with its pull-out needs an earlier trip to bring its bus, and no trip brings two.
So by Hall's theorem no plan exists if some such tasks outnumber the trips that could serve them. The same
holds for pull-ins.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import NoReturn

from ...core.errors import Infeasible
from ...instances.base import Violation
from ...instances.clock import format_time
from ...instances.duties import Piece
from ...instances.duties.checker import judge_duty
from ...instances.duties.pieces import tasks_of
from ...instances.timetable import Trip
from ...instances.timetable.timetable import listed
from ...instances.vehicle_crew import VehicleCrewInstance
from ...instances.vehicles.links import link_between
from ..crew.infeasibility import caps_of

_MOST_LINKS = 30_000
"""The links tried in all. Past that, every task gets the benefit of the doubt."""
_MOST_NAMED = 6


def refuse_long_tasks(instance: VehicleCrewInstance) -> None:
    """Raise Infeasible if some trip is in a task too long for any duty, whatever the blocks."""
    long, settled = list(_long_tasks(instance)), instance.vehicles.settled_in
    _refuse_each(instance, (task for task in long if task[0].id in settled), "the blocks cannot be kept: ")
    tasks = [task for task in long if task[0].id not in settled]
    _refuse_each(instance, map(_Shortener(instance).shortest, tasks), "whatever the blocks, ")
    for pull_outs in (True, False):
        _refuse_together(instance, tasks, pull_outs)


def _refuse_each(instance: VehicleCrewInstance, tasks: Iterable[list[Trip]], lead: str) -> None:
    if hopeless := list(islice((task for task in tasks if _excesses(instance, task)), _MOST_NAMED)):
        reason = f"{lead}no legal duty can hold {_explained(instance, hopeless[0])}"
        if others := ", ".join(task[0].id for task in hopeless[1:]):
            reason += f" The same goes for {others}{', and maybe more' * (len(hopeless) == _MOST_NAMED)}."
        raise Infeasible(reason)


def _refuse_together(instance: VehicleCrewInstance, tasks: list[list[Trip]], pull_outs: bool) -> None:
    """Raise Infeasible if too few trips can spare these tasks their pull-outs, or else their pull-ins."""
    shortener, index = _Shortener(instance), instance.vehicles.index
    needy = {
        task[0 if pull_outs else -1].id: task
        for task in map(shortener.with_pull_out if pull_outs else shortener.with_pull_in, tasks)
        if task and _excesses(instance, task)
    }
    partners = {trip: shortener.partners(index[trip], pull_outs, len(needy)) for trip in needy}
    # A task with as many partners as there are such tasks is in no shortage.
    scarce = {trip: found for trip, found in partners.items() if len(found) < len(needy)}
    if scarce and not shortener.gave_up and (short := _hall_violator(scarce)):
        helpers = {partner for trip in short for partner in scarce[trip]}
        need = "an earlier trip to bring" if pull_outs else "a later trip to take over"
        raise Infeasible(
            f"whatever the blocks, {len(short)} trips ({listed(short)}) each need {need} their bus, and only "
            f"{len(helpers)} can. Otherwise a duty would hold {_explained(instance, needy[short[0]])}"
        )


def _hall_violator(partners: Mapping[str, list[int]]) -> list[str]:
    """Some keys that have fewer partners between them than they are. Empty if each can have its own."""
    import networkx as nx

    graph = nx.Graph((key, one) for key in partners for one in partners[key])
    graph.add_nodes_from(partners)
    matching = nx.bipartite.hopcroft_karp_matching(graph, partners)
    unmatched = next((key for key in partners if key not in matching), None)
    if unmatched is None:
        return []
    alternating = nx.DiGraph((key, matching.get(one, key)) for key in partners for one in partners[key])
    alternating.add_node(unmatched)
    reached = {unmatched, *nx.descendants(alternating, unmatched)}
    return [key for key in partners if key in reached]


def refuse_timetable(instance: VehicleCrewInstance) -> NoReturn:
    """Report a model's proof that no plan exists, with a trip that may be the cause."""
    reason = "no legal blocks can be cut into legal duties."
    if task := next((task for task in _long_tasks(instance) if _excesses(instance, task)), None):
        reason += f" For one, a bus cannot come from the depot only to work {_explained(instance, task)}"
    if caps := caps_of(instance.rules):
        reason += f" The caps on types may be the cause: {', '.join(caps)}."
    raise Infeasible(reason + " So may the locked duties." * bool(instance.locked_duties))


def _long_tasks(instance: VehicleCrewInstance) -> Iterator[list[Trip]]:
    """The tasks that may pass a limit when no links are made but the kept or stated ones."""
    vehicles, longest = instance.vehicles, instance.longest_task
    pull_out, pull_in = (
        {stop: run(stop) for stop in vehicles.stops} for run in (vehicles.pull_out, vehicles.pull_in)
    )
    for chain in vehicles.chains:
        if (
            pull_out[chain[0].start_stop] + chain[-1].end - chain[0].start + pull_in[chain[-1].end_stop]
            > longest
        ):
            tasks = tasks_of(instance.cutter.cut("", chain))
            yield from (list[Trip](task) for task in tasks if task[-1].end - task[0].start > longest)


class _Shortener:
    """Takes from a task the empty runs that other blocks would spare it, until it is short enough."""

    def __init__(self, instance: VehicleCrewInstance) -> None:
        self._instance, self._longest, self._links_left = instance, instance.longest_task, _MOST_LINKS

    @property
    def gave_up(self) -> bool:
        return self._links_left < 0

    def shortest(self, task: list[Trip]) -> list[Trip]:
        can_be_brought = self._can_be_brought(self._instance.vehicles.index[task[0].id])
        return self._ending_early(self._without_pull_out(task) if can_be_brought else task)

    def with_pull_out(self, task: list[Trip]) -> list[Trip] | None:
        """The least that the task can be if its bus comes from the depot. None if it has no pull-out."""
        return self._ending_early(task) if task[0].start < self._bare(task[0]).start else None

    def with_pull_in(self, task: list[Trip]) -> list[Trip] | None:
        """The same if its bus goes to the depot."""
        return None if task[-1].id in self._instance.vehicles.next_trips else self._without_pull_out(task)

    def partners(self, position: int, earlier: bool, most: int) -> list[int]:
        """Up to `most` trips that can hand a bus directly to this one, or else take it from it."""
        instance, vehicles, found = self._instance, self._instance.vehicles, []
        for other in range(position - 1, -1, -1) if earlier else range(position + 1, len(instance.trips)):
            if len(found) == most or self._gives_up():
                break
            before, after = (instance.trips[trip] for trip in sorted((position, other)))
            if vehicles.may_link(before, after) and link_between(vehicles, before, after).legal:
                ending = instance.cutter.ending(before, after)
                if ending.follower and ending.end - before.start <= self._longest:
                    found.append(other)
        return found

    def _bare(self, piece: Trip) -> Trip:
        return self._instance.trips[self._instance.vehicles.index[piece.id]]

    def _without_pull_out(self, task: list[Trip]) -> list[Trip]:
        return [replace(task[0], start=self._bare(task[0]).start), *task[1:]]

    def _ending_early(self, task: list[Trip]) -> list[Trip]:
        last = self._instance.vehicles.index[task[-1].id]
        end = self._earliest_end(last, task[-1].end, task[0].start + self._longest)
        return [*task[:-1], replace(task[-1], end=end)]

    def _can_be_brought(self, position: int) -> bool:
        vehicles, trips = self._instance.vehicles, self._instance.trips
        for earlier in range(position - 1, -1, -1):
            if self._gives_up():
                return True
            if trips[earlier].end <= trips[position].start and vehicles.may_link(
                trips[earlier], trips[position]
            ):
                link = link_between(vehicles, trips[earlier], trips[position])
                if link.legal and not link.via_depot:
                    return True
        return False

    def _earliest_end(self, position: int, end: int, early_enough: float) -> int:
        vehicles, trips = self._instance.vehicles, self._instance.trips
        trip = trips[position]
        for later in range(position + 1, len(trips)):
            if end <= max(early_enough, trip.end):
                break
            if self._gives_up():
                return trip.end
            if vehicles.may_link(trip, trips[later]) and link_between(vehicles, trip, trips[later]).legal:
                end = min(end, self._instance.cutter.ending(trip, trips[later]).end)
        return end

    def _gives_up(self) -> bool:
        self._links_left -= 1
        return self.gave_up


def _excesses(instance: VehicleCrewInstance, task: Sequence[Trip]) -> list[Violation]:
    """The upper limits that it passes even under the relaxed rules, as the type that suits it best."""
    reports = judge_duty(
        instance.book.relaxed, "that", [Piece(piece.id, piece.start, piece.end) for piece in task]
    )
    return min(
        ([broken for broken in report.violations if broken.rule.startswith("max_")] for report in reports),
        key=len,
    )


def _explained(instance: VehicleCrewInstance, task: Sequence[Trip]) -> str:
    """The task's trips and empty runs, the limits that they pass, and what the runs' times rest on."""
    first, last = (instance.trips[instance.vehicles.index[piece.id]] for piece in (task[0], task[-1]))
    times = f"{format_time(first.start)} to {format_time(last.end)}"
    what = f"trip {first.id} ({times})."
    if len(task) > 1:
        what = f"trips {listed([piece.id for piece in task])} ({times}), which leave no time for a relief."
    before, after, runs = first.start - task[0].start, task[-1].end - last.end, []
    if before:
        runs.append(f"the {before / 60:g}-minute pull-out to {first.start_stop}")
    if after:
        pulls_in = after == instance.vehicles.pull_in(last.end_stop)
        runs.append(f"the {after / 60:g}-minute {'pull-in' if pulls_in else 'deadhead'} from {last.end_stop}")
    causes = "; it ".join(
        f"{violation.message.removeprefix('duty that ')} (rule {violation.rule})"
        for violation in _excesses(instance, task)
    )
    if not runs:
        return f"{what} Such a duty {causes}."
    return (
        f"{what} With {' and '.join(runs)}, such a duty {causes}. {instance.vehicles.depot.assumption} "
        "If the empty runs are really shorter, set depot or speed_kmh, or give their times with "
        "--set deadheads=FILE."
    )
