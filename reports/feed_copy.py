"""A copy of a feed with our blocks in it."""

import csv
import io
import shutil
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import IO

from .feed_edits import FeedEdits, FeedRow

_TRIP_COLUMNS = ("trip_id", "from_trip_id", "to_trip_id")


def feed_copy(edits: FeedEdits) -> bytes:
    """A zip. A file that needs no change is copied byte for byte."""
    files, out = edits.feed.files, io.BytesIO()
    edited = {name for name, rows in edits.rows.items() if rows}
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=4) as archive:
        for name in sorted({*files.names, *edited}):
            header = next(files.lines(name))[1] if name in files.names and name.endswith(".txt") else []
            with archive.open(name, "w") as target:
                if name in edited or (edits.removed and set(_TRIP_COLUMNS) & set(header)):
                    added = edits.rows[name]
                    write_rows(target, columns_of(added, header), chain(_kept(edits, name), added))
                else:
                    with files.open(name) as source:
                        shutil.copyfileobj(source, target)
    return out.getvalue()


def columns_of(rows: Iterable[FeedRow], first: Sequence[str] = ()) -> list[str]:
    return list(dict.fromkeys(chain(first, chain.from_iterable(rows))))


def write_rows(target: IO[bytes], columns: Sequence[str], rows: Iterable[FeedRow]) -> None:
    """Cells are written as they are. An apostrophe against formulas would break an id such as -12."""
    text = io.TextIOWrapper(target, "utf-8", newline="")
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([row.get(column, "") for column in columns] for row in rows)
    text.detach()


def _kept(edits: FeedEdits, name: str) -> Iterator[FeedRow]:
    gone = edits.removed | ({row["trip_id"] for row in edits.rows[name]} if name == "trips.txt" else set())
    for row in edits.feed.files.optional_rows(name):
        if gone.isdisjoint(map(row.cells.get, _TRIP_COLUMNS)):
            yield row.cells
