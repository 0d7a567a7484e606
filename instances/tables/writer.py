"""Writing CSV that a spreadsheet never runs as a formula, and that our reader reads back unchanged."""

import csv
import io
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

_FORMULA = re.compile(r"'*[=+\-@\t\r]")


class Records(NamedTuple):
    """A table to write."""

    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_text(records: Records) -> str:
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    for row in (records.columns, *records.rows):
        writer.writerow(guard(cell) if isinstance(cell, str) else cell for cell in row)
    return out.getvalue()
