"""A file or DataFrame as numbered rows of text, before anything is known of its columns."""

import csv
import datetime
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ..clock import format_time
from ..text import decode, read_bytes
from .writer import unguard

Cells = list[tuple[int, list[str]]]


def readings(path: Path) -> Iterator[Cells]:
    """The ways to read a file: each sheet of a workbook, or its text under each delimiter."""
    data = read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        yield from _sheets(data, path.name)
        return
    text = decode(data, path.name)
    for delimiter in ",;\t|":
        if delimiter == "," or delimiter in text:
            yield _delimited(text, delimiter, path.name)


def frame_cells(frame: Any) -> Cells:
    rows = [frame.columns, *frame.astype(object).where(frame.notna(), "").itertuples(index=False)]
    return [(line, [_text(cell) for cell in row]) for line, row in enumerate(rows, 1)]


def _delimited(text: str, delimiter: str, name: str) -> Cells:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        return [(reader.line_num, [unguard(cell.strip()) for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"{name}, line {reader.line_num}: {error}. Look for an unclosed quote.") from None


def _sheets(data: bytes, name: str) -> list[Cells]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [
            book.get_sheet_by_name(sheet).to_python(skip_empty_area=False) for sheet in book.sheet_names
        ]
    except CalamineError as error:
        raise InputError(
            f"{name}: this workbook cannot be read ({error}). Save it as .xlsx or CSV."
        ) from None
    return [[(line, [_text(cell) for cell in row]) for line, row in enumerate(rows, 1)] for rows in sheets]


def _text(cell: Any) -> str:
    if isinstance(cell, datetime.timedelta):
        return format_time(cell.total_seconds())
    if isinstance(cell, datetime.time):
        return format_time(cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6)
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell).strip()
