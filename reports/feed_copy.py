"""A copy of a feed with our blocks in it."""

import io
import shutil
import zipfile
from collections.abc import Iterator, Sequence

from ..core.errors import InputError
from ..instances.timetable.feed_files import FeedFiles
from .feed_edits import FeedEdits
from .feed_references import References
from .feed_rows import FeedRow, as_spelled, columns_of, write_rows

_KEYS = {"trips.txt": ("trip_id",), "stop_times.txt": ("trip_id", "stop_sequence")}
"""Of the files in which an edit may replace a row."""


def feed_copy(edits: FeedEdits) -> bytes:
    """A zip. A file that needs no change, and is in UTF-8 with commas, is copied byte for byte."""
    files, out = edits.feed.files, io.BytesIO()
    references = References(edits)
    edited = {name: rows for name, rows in edits.rows(edits.published, empty_runs=False).items() if rows}
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=4) as archive:
        for name in sorted({*files.names, *edited}):
            with archive.open(name, "w") as target:
                if name in edited or _needs_rewriting(files, name, references):
                    added = edited.get(name, [])
                    columns = columns_of(added, files.header(name))
                    rows = _merged(files, name, added, references)
                    write_rows(target, columns, as_spelled(rows, edits.feed.padded_ids))
                else:
                    with files.open(name) as source:
                        shutil.copyfileobj(source, target)
    return out.getvalue()


def _needs_rewriting(files: FeedFiles, name: str, references: References) -> bool:
    """A file that is no table, or a broken one, is kept as it is."""
    try:
        header = files.header(name) if name.endswith(".txt") else []
        if not header or " " in header[0]:
            return False
        if files.is_standard(name) and not references.may_be_in(name, header):
            return False
        changed = sum(references.followed(name, row.cells) != [row.cells] for row in files.rows(name))
        return changed > 0 or not files.is_standard(name)
    except InputError:
        return False


def _merged(
    files: FeedFiles, name: str, added: Sequence[FeedRow], references: References
) -> Iterator[FeedRow]:
    """An added row takes the place of the file's row with its key, and otherwise comes last."""

    def key(row: FeedRow) -> tuple[str, ...]:
        return tuple(row[column] for column in _KEYS.get(name, ()))

    waiting = {key(row): row for row in added if name in _KEYS}
    for row in files.optional_rows(name):
        for cells in references.followed(name, row.cells):
            yield waiting.pop(key(cells), cells) if waiting else cells
    yield from waiting.values() if name in _KEYS else added
