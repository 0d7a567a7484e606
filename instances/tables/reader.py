"""Finding a table's header and reading its cells, with errors that name the file and line."""

import math
import os
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from ...core.errors import InputError
from ..clock import parse_time
from .cells import Cells, frame_cells, readings

if TYPE_CHECKING:
    import pandas as pd

TableSource: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"
_TITLE_ROWS = 30


@dataclass(frozen=True)
class Column:
    """A column to look for. Case, accents, spaces and punctuation in headers are ignored."""

    name: str
    synonyms: tuple[str, ...] = ()
    required: bool = True


@dataclass(frozen=True)
class Row:
    source: str
    line: int
    cells: dict[str, str]

    def error(self, message: str) -> InputError:
        return InputError(f"{self.source}, line {self.line}: {message}")

    def optional(self, column: str) -> str:
        """The cell's text; empty when the cell or its column is absent."""
        return self.cells.get(column, "")

    def text(self, column: str) -> str:
        if not self.optional(column):
            raise self.error(f"{column} is empty. Fill it in.")
        return self.cells[column]

    def number(self, column: str) -> float:
        text = self.text(column)
        try:
            value = float(text.replace(",", "."))
        except ValueError:
            value = math.nan
        if not math.isfinite(value) or "_" in text:
            raise self.error(f'{column} is "{text}", which is not a number. Write it as 12 or 12.5.')
        return value

    def time(self, column: str, subject: str = "") -> int:
        """Seconds after midnight. `subject`, such as "trip 7 ends at", leads the error."""
        text = self.text(column)
        seconds = parse_time(text)
        if seconds is None:
            raise self.error(f'{subject or column + " is"} "{text}", which is not a time. Write it as 07:06.')
        return seconds


@dataclass(frozen=True)
class Table:
    source: str
    columns: frozenset[str]
    """The wanted columns that are present."""
    rows: list[Row]
    others: tuple[str, ...]
    """The other headers, as written and in order. Rows hold their cells under these names."""


def read_table(source: TableSource, columns: Sequence[Column]) -> Table:
    """Read a CSV file, a workbook or a DataFrame. Title rows above the header and empty rows are skipped."""
    if isinstance(source, str | os.PathLike):
        name, candidates = Path(source).name, readings(Path(source))
    else:
        name, candidates = "the DataFrame", [frame_cells(source)]
    required = [column.name for column in columns if column.required]
    nearest: tuple[int, dict[str, int]] = (1, {})
    for cells in candidates:
        filled = [(line, row) for line, row in cells if any(row)]
        for index, (line, header) in enumerate(filled[:_TITLE_ROWS]):
            places = _match(header, columns)
            if places and all(column in places for column in required):
                return _table(name, line, header, places, filled[index + 1 :])
            if len(places) > len(nearest[1]):
                nearest = (line, places)
    missing = ", ".join(column for column in required if column not in nearest[1])
    raise InputError(
        f"{name}, line {nearest[0]}: no column is headed {missing}. The header needs: {', '.join(required)}."
    )


def _plain(header: str) -> str:
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", header).lower())


def _match(header: list[str], columns: Sequence[Column]) -> dict[str, int]:
    plain = [_plain(cell) for cell in header]
    places: dict[str, int] = {}
    for column in columns:
        for name in map(_plain, (column.name, *column.synonyms)):
            if name in plain and plain.index(name) not in places.values():
                places[column.name] = plain.index(name)
                break
    return places


def _table(name: str, line: int, header: list[str], places: dict[str, int], body: Cells) -> Table:
    plain = [_plain(cell) for cell in header]
    for place in places.values():
        if plain.count(plain[place]) > 1:
            raise InputError(f'{name}, line {line}: two columns are headed "{header[place]}". Rename one.')
    others = {
        cell: place
        for place, cell in enumerate(header)
        if cell and place not in places.values() and cell not in places
    }
    rows = []
    for line, cells in body:
        if any(cells[len(header) :]):
            raise InputError(
                f"{name}, line {line}: the row has {len(cells)} cells and the header {len(header)}. "
                "Put quotes around any cell that holds the separator."
            )
        cells = cells + [""] * (len(header) - len(cells))
        rows.append(Row(name, line, {column: cells[place] for column, place in (others | places).items()}))
    return Table(name, frozenset(places), rows, tuple(others))
