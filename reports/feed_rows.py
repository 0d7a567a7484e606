"""Rows of GTFS and TODS files, and how their values are written."""

import csv
import datetime
import io
import re
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import IO

from ..instances.clock import format_time

FeedRow = dict[str, str]
_LINE_BREAK = re.compile(r"[\r\n]+")


def gtfs_time(seconds: int) -> str:
    """GTFS has no time before a service day's midnight."""
    seconds = max(0, seconds)
    return f"{format_time(seconds - seconds % 60)}:{seconds % 60:02}"


def gtfs_date(date: datetime.date) -> str:
    return date.isoformat().replace("-", "")


def unused(name: str, taken: Container[str]) -> str:
    while name in taken:
        name += "~"
    return name


def names_trip(column: str) -> bool:
    return column == "trip_id" or column.endswith("_trip_id")


def as_spelled(rows: Iterable[FeedRow], padded_ids: Mapping[str, str]) -> Iterator[FeedRow]:
    """With the feed's own spelling of each trip id. We trim ids, but programs that merge or load may not."""
    for row in rows:
        ids = (column for column, cell in row.items() if cell in padded_ids and names_trip(column))
        yield row | {column: padded_ids[row[column]] for column in ids} if padded_ids else row


def columns_of(rows: Iterable[FeedRow], first: Sequence[str] = ()) -> list[str]:
    return list(dict.fromkeys(chain(first, chain.from_iterable(rows))))


def write_rows(target: IO[bytes], columns: Sequence[str], rows: Iterable[FeedRow]) -> None:
    """Cells get no apostrophe against formulas, which would break an id such as -12.

    GTFS forbids a line break in a cell, and each copy of a row would repeat that fault, so it becomes a
    space. Ids stay as they are, since other files name them.
    """
    text = io.TextIOWrapper(target, "utf-8", newline="")
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    for row in rows:
        cells = [row.get(column, "") for column in columns]
        if _LINE_BREAK.search("".join(cells)):
            cells = [
                cell if column.endswith("_id") else _LINE_BREAK.sub(" ", cell)
                for column, cell in zip(columns, cells, strict=True)
            ]
        writer.writerow(cells)
    text.detach()
