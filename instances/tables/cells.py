"""A file or DataFrame as numbered rows of text, before anything is known of its columns."""

import csv
import datetime
import io
import re
import unicodedata
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from ...core.errors import InputError
from ..clock import format_time
from ..text import MAX_FILE_BYTES, decode, read_bytes
from .writer import unguard

Line = tuple[int, list[str]]
_MAX_SHEET_CELLS = 20_000_000
_END = "\0"
"""Follows a file's last line. If it turns up inside a cell, a quote was never closed."""
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')


class Grid(NamedTuple):
    """One way to read a source: a sheet, or the text under one separator."""

    lines: Iterator[Line]
    """The rows that are not empty, each with its line number."""
    separator: str = ""
    sheet: str = ""


def file_grids(path: Path) -> list[Grid]:
    data = read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _sheets(data, path.name)
    text = decode(data, path.name, western_only=True)
    separators = [separator for separator in ",;\t|" if separator in text] or [","]
    return [Grid(_delimited(text, separator, path.name), separator) for separator in separators]


def frame_grid(frame: Any) -> Grid:
    if not hasattr(frame, "itertuples"):
        raise InputError(f"A table is a path or a pandas DataFrame, not a {type(frame).__name__}.")
    if all(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    rows = frame.astype(object).where(frame.notna(), "").itertuples(index=False, name=None)
    return Grid(_typed([frame.columns, *rows]))


def _delimited(text: str, separator: str, name: str) -> Iterator[Line]:
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if row == [_END]:
                return
            if row and _END in row[-1]:
                raise csv.Error
            if any(cells := [_untyped(cell) for cell in row]):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"{name}, line {line}: a quote opens here and is never closed. Close it.") from None


def _untyped(cell: str) -> str:
    cell = _trimmed(cell)
    kept = _KEPT_AS_TEXT.fullmatch(cell)
    return kept[1] if kept else unguard(cell)


def _trimmed(cell: str) -> str:
    if not cell.isascii():
        cell = (
            unicodedata.normalize("NFC", cell)
            .replace("\u00a0", " ")
            .strip()
            .strip("\u200b\u200e\u200f\u2060")
        )
    return cell.strip()


def _sheets(data: bytes, name: str) -> list[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        _require_modest_size(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {
            sheet.name: book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        }
    except KeyboardInterrupt:
        raise
    # A damaged archive raises errors of a dozen kinds, and a panic in calamine is not even an Exception.
    except BaseException as error:
        raise InputError(
            f"{name}: this cannot be read as a workbook ({error}). Save the table as .xlsx or CSV."
        ) from None
    return [Grid(_typed(rows), sheet=sheet) for sheet, rows in sheets.items()]


def _require_modest_size(data: bytes) -> None:
    """calamine allocates the whole rectangle up to a sheet's furthest cell, however few cells are filled."""
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise ValueError("it unpacks to more than 1 GiB")
        for member in (name for name in archive.namelist() if name.startswith("xl/worksheets/")):
            filled = re.findall(rb'<c r="([A-Z]{1,3})(\d+)"[^>]*[^/]>', archive.read(member))
            height = max((int(row) for _, row in filled), default=0)
            width = max(map(_column_number, {column for column, _ in filled}), default=0)
            if height * width > _MAX_SHEET_CELLS:
                raise ValueError(f"a sheet has cells as far as row {height:,} and column {width:,}")


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def _typed(rows: list[Any]) -> Iterator[Line]:
    for line, row in enumerate(rows, 1):
        if any(cells := [_text(_with_midnight(cell, row)) for cell in row]):
            yield line, cells


def _with_midnight(cell: Any, row: Any) -> Any:
    """A workbook gives midnight as a bare date, and 24:00 as a date at the start of its calendar."""
    if type(cell) is not datetime.date:
        return cell
    if cell <= datetime.date(1900, 1, 1):
        return datetime.timedelta(days=1)
    timed = any(isinstance(other, datetime.datetime) for other in row)
    return datetime.datetime.combine(cell, datetime.time()) if timed else cell


def _text(cell: Any) -> str:
    if isinstance(cell, datetime.timedelta):
        return format_time(cell.total_seconds())
    if isinstance(cell, datetime.time):
        return format_time(cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6)
    if isinstance(cell, datetime.datetime):
        return f"{cell.date()} {_text(cell.time())}"
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return _trimmed(str(cell))
