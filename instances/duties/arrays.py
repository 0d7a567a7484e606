"""Pieces, places and rules as records, for kernels. Times are seconds, and rates are per second."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ..rules.duty_cost import DutyCosts
from ..rules.units import Unit, keys_in, seconds
from .pieces import Lock, Piece
from .places import place_tables
from .rule_records import NEVER, rule_records, tighten
from .rulebook import Rulebook

Record: TypeAlias = Any
"""One element of a structured array. Inside a kernel its fields are attributes."""
FREE, NONE = -1, -2
"""What a piece's driver must work next, or before: anything, or nothing."""
BRANCH = 1 << 30
"""What a driver must work next: any piece whose `forced_previous` is this one. It follows at once."""
PIECE = np.dtype(
    [
        ("id", "i4"),  # its number among all the pieces, which a subset keeps
        ("start", "i4"),
        ("end", "i4"),
        ("release", "i4"),
        ("origin", "i4"),  # a stop
        ("destination", "i4"),
        ("block", "i4"),  # 0 when unknown
        ("line", "i4"),  # 0 when unknown
        ("follower", "i4"),  # an id, or FREE
        ("seamless", "i2"),
        ("continues", "i2"),
        ("minor", "i2"),  # whether it is a trip's pull-out or ending, as a piece of its own
        ("forced_next", "i4"),  # an id, FREE, NONE or BRANCH: by a tie or a lock
        ("forced_previous", "i4"),
        ("forced_type", "i4"),  # or FREE
        ("exit", "i4"),  # its row in `succession`
        ("entry", "i4"),  # its column
    ],
    align=True,
)


class DutyData(NamedTuple):
    """A duty's pieces have rising numbers. Pricing needs them in order of start."""

    pieces: Any  # (pieces,) of PIECE
    stops: Any  # (stops,) of places.STOP
    moves: Any  # (stops, stops) of places.MOVE
    lines_mix: BoolArray  # (lines, lines) whether a driver may change from one to the other
    succession: FloatArray  # (exits, entries) a cost, or -1 where forbidden; (0, 0) when all are free
    types: Any  # (types,) of rule_records.RULES. All agree on what a gap is and what it costs


def duty_data(
    book: Rulebook,
    pieces: Sequence[Piece],
    locks: Sequence[Lock] = (),
    stops: Sequence[str] | None = None,
    margin: int = 0,
) -> DutyData:
    """`stops` numbers the places, if not in sorted order. No piece may later grow by more than `margin`."""
    if stops is None:
        stops = sorted({stop for piece in pieces for stop in (piece.start_stop, piece.end_stop)})
    lines, ids = _numbers(piece.route for piece in pieces), {piece.id: at for at, piece in enumerate(pieces)}
    records = _piece_records(pieces, ids, {stop: at for at, stop in enumerate(stops)}, lines)
    names = [kind.name for kind in book.types]
    for lock in locks:
        chain = [ids[piece] for piece in lock.pieces]
        records["forced_next"][chain], records["forced_previous"][chain] = (
            [*chain[1:], NONE],
            [NONE, *chain[:-1]],
        )
        records["forced_type"][chain] = names.index(lock.type) if lock.type else FREE
    succession = np.full((0, 0) if book.successions is None else (len(pieces),) * 2, -1.0)
    for (before, after), cost in (book.successions or {}).items():
        if before in ids and after in ids:
            succession[ids[before], ids[after]] = cost
    stop_records, moves = place_tables(book, stops)
    opens = min((piece.start for piece in pieces), default=0) - margin
    closes = max((piece.release for piece in pieces), default=0) + margin
    types = rule_records(book, stop_records, opens, closes)
    return DutyData(records, stop_records, moves, _lines_mix(list(lines), book), succession, types)


def _numbers(names: Iterable[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(dict.fromkeys(["", *names]))}


def _piece_records(
    pieces: Sequence[Piece], ids: dict[str, int], stops: dict[str, int], lines: dict[str, int]
) -> Any:
    blocks, records = _numbers(piece.block for piece in pieces), np.full(len(pieces), FREE, PIECE)
    records["id"] = records["exit"] = records["entry"] = np.arange(len(pieces))
    for field in ("start", "end", "release", "seamless", "continues"):
        records[field] = [getattr(piece, field) for piece in pieces]
    records["minor"] = 0
    records["origin"] = [stops[piece.start_stop] for piece in pieces]
    records["destination"] = [stops[piece.end_stop] for piece in pieces]
    records["block"] = [blocks[piece.block] for piece in pieces]
    records["line"] = [lines[piece.route] for piece in pieces]
    records["follower"] = [ids.get(piece.follower, FREE) if piece.follower else FREE for piece in pieces]
    tied = np.flatnonzero([piece.tied for piece in pieces])
    records["forced_next"][tied] = records["follower"][tied]
    records["forced_previous"][records["follower"][tied]] = tied
    return records


def _lines_mix(lines: Sequence[str], book: Rulebook) -> BoolArray:
    rules = book.rules.duty
    together = np.full((len(lines), len(lines)), not rules.line_groups)
    for group in rules.line_groups:
        members = np.isin(lines, group)
        together |= np.outer(members, members)
    return together & rules.change_line


def restricted(data: DutyData, pieces: IntArray) -> DutyData:
    """The data of only these pieces, whose numbers must rise. Pieces that are forced together stay so."""
    return data._replace(pieces=data.pieces[pieces])


def costless(data: DutyData) -> DutyData:
    """The same rules with every duty free, for counting duties."""
    types = data.types.copy()
    for field in types.dtype.names:
        if field.startswith("cost_"):
            types[field] = 0
    types["guaranteed_pay"], types["overtime_after"] = 0, NEVER
    return data._replace(types=types)


def weighted(data: DutyData, factor: float) -> DutyData:
    """With every cost of a duty times `factor`. The table of successions is left as it is."""
    types = data.types.copy()
    for field in types.dtype.names:
        if field.startswith("cost_") and field != "cost_succession":
            types[field] *= factor
    return data._replace(types=types)


def of_type(data: DutyData, kind: int, splits: tuple[int, int] | None = None) -> DutyData:
    """With only one type of duty, and perhaps only its duties of a least and a most number of splits."""
    types = data.types[[kind]]
    if splits is not None:
        types["min_splits"], types["max_splits"] = splits
        tighten(types[0])
    return data._replace(types=types)


def lengths(data: DutyData) -> IntArray:
    return data.pieces["end"].astype(np.int64) - data.pieces["start"]


def most_pieces(data: DutyData) -> int:
    """No legal duty has more pieces, nor any beginning that keeps the limit on driving."""
    minor = data.pieces["minor"] > 0
    driving = np.cumsum(np.sort(lengths(data)[~minor]))
    major = int(np.searchsorted(driving, data.types["max_driving"].max(), "right"))
    return major + min(2 * major + 1, int(minor.sum()))


def type_caps(data: DutyData, duties: Any) -> IntArray:
    """The most duties of each type in a plan of so many. For an array of counts, a row for each."""
    by_share = np.multiply.outer(duties, data.types["share_numerator"]) // data.types["share_denominator"]
    return np.minimum(by_share, data.types["max_count"])


def cost_step(book: Rulebook, data: DutyData) -> float:
    """A number that divides the cost of every plan, or 0 when none is known."""
    costs = [kind.cost for kind in book.types]
    if costs[0].idle_curve or costs[0].overtime_curve:
        return 0.0
    rules = [kind.duty for kind in book.types]
    spans = [minutes for rule in rules for minutes in (rule.guaranteed_pay, rule.overtime_after or 0)]
    spans.append(rules[0].least_break)
    if rules[0].most_unpaid_meal:
        spans += [rules[0].unpaid_meal, rules[0].centred_unpaid_meal, *rules[0].unpaid_margins]
    times = [data.pieces[field] for field in ("start", "end", "release")]
    times += [data.stops[field] for field in ("lead", "trail", "from_base", "to_base")]
    if costs[0].travel or not rules[0].travel_in_splits or rules[0].most_unpaid_meal:
        times += [data.moves[field].ravel() for field in ("ride", "to_break", "from_break")]
    known = np.concatenate([*times, [seconds(minutes) for minutes in spans]]).astype(np.int64)
    tick = Fraction(int(np.gcd.reduce(known[np.abs(known) < NEVER // 4])), 60)
    rates = {getattr(cost, key) for cost in costs for key in keys_in(DutyCosts, Unit.COST_PER_MINUTE)}
    lumps = {getattr(cost, key) for cost in costs for key in keys_in(DutyCosts, Unit.COST)} | set(
        (book.successions or {}).values()
    )
    terms = [Fraction(str(rate)) * tick for rate in rates] + [Fraction(str(lump)) for lump in lumps]
    common = math.lcm(*(term.denominator for term in terms))
    return math.gcd(*(int(term * common) for term in terms)) / common
