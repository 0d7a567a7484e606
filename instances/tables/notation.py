"""Numbers and times whose meaning depends on the rest of the table.

`1.234` is a little over one, or over a thousand; `2024-03-05 00:10` is early in the day, or past its end.
The other cells usually settle it. Where they do not, a ValueError says what is wrong and how to write it.
"""

import datetime
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property

from ..clock import DAY, parse_time

# Full-width digits and signs, the typographic minus, and narrow spaces.
_PLAIN = {code: code - 0xFEE0 for code in range(0xFF0B, 0xFF1A)} | {0x2212: 0x2D, 0x202F: 0x20, 0x2009: 0x20}
_SPACES = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_WITH_MARK = {
    mark: re.compile(
        rf"[+-]?(?:[1-9]\d{{0,2}}(?:[{other}]\d{{3}})+|\d*)(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?", re.ASCII
    )
    for mark, other in (".,", ",.")
}
_DATED = re.compile(r"(\d{1,4}[-/.]\d\d?[-/.]\d{1,4})(?:T|,? +)(\d.*)", re.ASCII)
_DATE_ORDERS = ("%Y-%m-%d", "%d-%m-%Y", "%m-%d-%Y", "%d-%m-%y", "%m-%d-%y")
_SPREADSHEET_SECOND_DAY = re.compile(r"1900-01-01|0?1[-/.]0?1[-/.]1900|1899-12-31|31.12.1899|12.31.1899")
_DAY_FRACTION = re.compile(r"[01](?:[.,]\d+)?", re.ASCII)


class Notation:
    """How one table writes its numbers and times. `separator` is empty for a workbook or DataFrame."""

    def __init__(self, rows: Sequence[Mapping[str, str]] = (), separator: str = ",") -> None:
        self._rows = rows
        self._separator = separator
        self._marks: dict[str, set[str]] = {}
        self._fractions: dict[str, bool] = {}

    def number(self, text: str, column: str) -> float:
        text = _SPACES.sub("", text.translate(_PLAIN))
        mark = self._decimal_mark(text, column) if _EITHER.fullmatch(text) else _mark_of(text)
        with suppress(ValueError):
            if _WITH_MARK[mark].fullmatch(text):
                value = float(text.replace("," if mark == "." else ".", "").replace(",", "."))
                if math.isfinite(value):
                    return value
        raise ValueError("which is not a number. Write it as 12 or 12.5.")

    def time(self, text: str, column: str) -> int:
        dated = _DATED.fullmatch(text)
        seconds = parse_time(dated[2] if dated else text)
        if seconds is not None:
            return seconds + (DAY * self._day(dated[1]) if dated else 0)
        if self._holds_day_fractions(column):
            return round(DAY * float(text.replace(",", ".")))
        if re.fullmatch(r"\d+([.,]\d+)?", text):
            raise ValueError("which is not a time: it could be hours, minutes or a clock. Write it as 07:06.")
        raise ValueError("which is not a time. Write it as 07:06.")

    def _decimal_mark(self, text: str, column: str) -> str:
        """For a number such as 1.234, where the sign could also separate thousands."""
        sign = text[-4]
        if sign == "." and self._separator in ("", ","):
            return "."
        if column not in self._marks:
            self._marks[column] = _marks_in(self._column(column)) or self._table_marks
        if len(self._marks[column]) == 1:
            return min(self._marks[column])
        # A spreadsheet separates with semicolons exactly where the comma is the decimal mark.
        if not self._marks[column] and (sign == ",") == (self._separator == ";"):
            return sign
        raise ValueError(
            f'where "{sign}" could mark decimals or thousands. '
            f"Write it as {text}0 or as {text.replace(sign, '')}."
        )

    @cached_property
    def _table_marks(self) -> set[str]:
        return _marks_in(cell for row in self._rows for cell in row.values())

    def _column(self, column: str) -> list[str]:
        return [row[column] for row in self._rows if row.get(column)]

    def _holds_day_fractions(self, column: str) -> bool:
        """Whether these are a spreadsheet's times without their format: 0.229166667 is 05:30."""
        if column not in self._fractions:
            cells = [cell for cell in self._column(column) if parse_time(cell) is None]
            fractions = all(map(_DAY_FRACTION.fullmatch, cells))
            self._fractions[column] = fractions and any(len(cell) >= 8 for cell in cells)
        return self._fractions[column]

    def _day(self, date: str) -> int:
        """0 for the service day, which is the table's earliest date, and 1 for the day after."""
        dates = self._dates
        if len(dates) <= 1:
            return 0
        if "" in dates and len(dates) == 2 and _SPREADSHEET_SECOND_DAY.fullmatch(date):
            return 1
        for order in _DATE_ORDERS if len(dates) == 2 else ():
            with suppress(ValueError):
                days = {text: datetime.datetime.strptime(re.sub("[/.]", "-", text), order) for text in dates}
                if (max(days.values()) - min(days.values())).days == 1:
                    return (days[date] - min(days.values())).days
        raise ValueError(
            "but the table's times are not all dated with one day and the next. "
            "Keep one service day, and write its times as 07:06, or 25:10 after midnight."
        )

    @cached_property
    def _dates(self) -> set[str]:
        """The dates that stand before times, with the empty string if some time has none."""
        cells = {cell for row in self._rows for cell in row.values()}
        dates = {dated[1] for cell in cells if (dated := _DATED.fullmatch(cell))}
        undated = any(":" in cell and parse_time(cell) is not None for cell in cells)
        return dates | {""} if undated else dates


def _mark_of(text: str) -> str:
    """The decimal mark of a number that can be read in only one way."""
    return "." if _WITH_MARK["."].fullmatch(text) else ","


def _marks_in(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell leaves no doubt about."""
    marks = set()
    for cell in set(cells):
        fits = [mark for mark, pattern in _WITH_MARK.items() if pattern.fullmatch(cell)]
        if len(fits) == 1 and len(cell) > 1:
            marks.add(fits[0])
    return marks
