"""Finding a table's header and reading its cells, with errors that name the file and line."""

import os
import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeAlias, TypeGuard

from ...core.errors import InputError
from .cells import Grid, Line, file_grids, frame_grid
from .headers import Column, match_header, plain
from .notation import Notation

if TYPE_CHECKING:
    import pandas as pd

TableSource: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"
PlanSource: TypeAlias = "Path | pd.DataFrame"
_TITLE_ROWS = 30
_FORMULA_ERROR = re.compile(r"#(N/A|N/D|(REF|VALUE|VALOR|DIV/0|NUM|NÚM|NULL)!|(NAME|NOME)\?|#+)")


@dataclass(frozen=True)
class Row:
    source: str
    line: int
    cells: dict[str, str]
    notation: Notation = field(default_factory=Notation, repr=False, compare=False)

    def error(self, message: str) -> InputError:
        return InputError(f"{self.source}, line {self.line}: {message}")

    def optional(self, column: str) -> str:
        """The cell's text; empty when the cell or its column is absent."""
        text = self.cells.get(column, "")
        if text.startswith("#") and _FORMULA_ERROR.fullmatch(text):
            raise self.error(f"{column} is {text}, a spreadsheet's error. Correct the cell and save again.")
        return text

    def text(self, column: str) -> str:
        if not (text := self.optional(column)):
            raise self.error(f"{column} is empty. Fill it in.")
        return text

    def number(self, column: str) -> float:
        text = self.text(column)
        try:
            return self.notation.number(text, column)
        except ValueError as cause:
            raise self.error(f'{column} is "{text:.60}", {cause}') from None

    def time(self, column: str, subject: str = "") -> int:
        """Seconds after midnight. `subject`, such as "trip 7 ends at", leads the error."""
        text = self.text(column)
        try:
            return self.notation.time(text, column)
        except ValueError as cause:
            raise self.error(f'{subject or column + " is"} "{text:.60}", {cause}') from None


@dataclass(frozen=True)
class Table:
    source: str
    columns: frozenset[str]
    """The wanted columns that are present."""
    rows: list[Row]
    others: tuple[str, ...]
    """The other headers, as written and in order. Rows hold their cells under these names."""


class _Header(NamedTuple):
    """The row of a grid that names the most of the wanted columns."""

    line: int
    cells: list[str]
    places: dict[str, list[int]]
    missing: list[str]
    body: Iterator[Line]
    grid: Grid

    @property
    def merit(self) -> tuple[bool, int]:
        return not self.missing, len(self.places)


def is_frame(source: object) -> "TypeGuard[pd.DataFrame]":
    """Asked without importing pandas, which a caller who has a DataFrame has done."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(source, pandas.DataFrame)


def read_table(source: TableSource, columns: Sequence[Column]) -> Table:
    """Read a CSV file, a workbook or a DataFrame. Title rows above the header and empty rows are skipped."""
    if isinstance(source, str | os.PathLike):
        name, grids = Path(source).name, file_grids(Path(source))
    else:
        name, grids = "the DataFrame", [frame_grid(source)]
    header = _best_header(name, grids, columns)
    body = [row for row in header.body if not _is_aside(row[1], header.cells)]
    places = {column: _one_place(name, header, column, body) for column in header.places}
    others = {
        cell: place
        for place, cell in enumerate(header.cells)
        if cell and place not in places.values() and cell not in {column.name for column in columns}
    }
    named = others | places
    records = [_record(f"{name}, line {line}", cells, header, named) for line, cells in body]
    notation = Notation(records, header.grid.separator)
    rows = [Row(name, line, record, notation) for (line, _), record in zip(body, records, strict=True)]
    return Table(name, frozenset(places), rows, tuple(others))


def _best_header(name: str, grids: list[Grid], columns: Sequence[Column]) -> _Header:
    headers = [header for grid in grids if (header := _header_of(grid, columns))]
    needed = ", ".join([column.name for column in columns if column.required] or [columns[0].name])
    if not headers:
        raise InputError(f"{name}: the table is empty. It needs a header with: {needed}.")
    best = max(headers, key=lambda header: (header.merit, len(header.cells) * bool(header.grid.separator)))
    if best.missing or not best.places:
        raise InputError(
            f"{name}, line {best.line}: no column is headed {', '.join(best.missing) or needed}. "
            f"The header needs: {needed}. It has: {', '.join(filter(None, best.cells)):.200}."
        )
    rivals = [header for header in headers if header.grid.sheet and header.merit == best.merit]
    if len(rivals) > 1:
        # A workbook of blocks and duties has block_id on both sheets, but leads with it on one.
        leading = [header for header in rivals if header.places.get(columns[0].name) == [0]]
        if len(leading) == 1:
            return leading[0]
        sheets = " and ".join(f'"{header.grid.sheet}"' for header in rivals)
        raise InputError(f"{name}: the sheets {sheets} each hold such a table. Hide all but one of them.")
    return best


def _header_of(grid: Grid, columns: Sequence[Column]) -> _Header | None:
    top: list[Line] = []
    body: Iterator[Line] = grid.lines
    try:
        while len(top) < _TITLE_ROWS and (row := next(grid.lines, None)):
            top.append(row)
    except InputError as error:
        # Under a wrong separator good quotes can look unclosed, so this counts only if the grid is chosen.
        if not top:
            raise
        body = _raising(error)
    headers = []
    for index, (line, cells) in enumerate(top):
        places = match_header(cells, columns)
        missing = [column.name for column in columns if column.required and column.name not in places]
        headers.append(_Header(line, cells, places, missing, chain(top[index + 1 :], body), grid))
    return max(headers, key=lambda header: header.merit, default=None)


def _raising(error: InputError) -> Iterator[Line]:
    yield from ()
    raise error


def _is_aside(cells: list[str], header: list[str]) -> bool:
    """Whether a row is a `# comment`, or the header again, as on each printed page."""
    return cells == header or (len(header) > 1 and cells[0].startswith("# ") and not any(cells[1:]))


def _one_place(name: str, header: _Header, column: str, body: list[Line]) -> int:
    first, *rest = header.places[column]
    for other in rest:
        if any(cells[first : first + 1] != cells[other : other + 1] for _, cells in body):
            one, two = header.cells[first], header.cells[other]
            if plain(one) == plain(two):
                raise InputError(f'{name}, line {header.line}: two columns are headed "{one}". Rename one.')
            raise InputError(
                f'{name}, line {header.line}: both "{one}" and "{two}" could be {column}. '
                f"Head the one to use {column}."
            )
    return first


def _record(place: str, cells: list[str], header: _Header, named: dict[str, int]) -> dict[str, str]:
    separator, width = header.grid.separator, len(header.cells)
    if any(cells[width:]):
        raise InputError(
            f"{place}: the row has {len(cells)} cells and the header {width}. "
            "Put quotes around any cell that holds the separator."
        )
    if separator and any("\n" in cell and cell.count(separator) >= max(1, width - 1) for cell in cells):
        raise InputError(f"{place}: a quote opens here and takes in the next rows. Close or remove it.")
    return {column: cells[index] if index < len(cells) else "" for column, index in named.items()}
