"""The files of a GTFS feed, zipped or in a folder, streamed row by row so that memory stays small."""

import codecs
import csv
import io
import itertools
import lzma
import zipfile
import zlib
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from ...core.errors import InputError
from ..tables import Row
from ..text import legacy_encoding, legacy_line

MAX_FEED_BYTES = 1 << 30
_MAX_PACKING = 200
"""Real feeds unpack to 5 to 30 times their size."""
_MAX_LINE = 1 << 20
_LANDMARKS = {"stop_times.txt", "trips.txt", "routes.txt", "stops.txt"}
_WIDE = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_UNREADABLE = (OSError, EOFError, RuntimeError, UnicodeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)


def is_feed(path: Path) -> bool:
    """A folder or a zip. A workbook is a zip too, so one that is not named .zip must hold a feed's files."""
    if path.is_dir() or path.suffix.lower() == ".zip":
        return True
    try:
        with zipfile.ZipFile(path) as archive:
            return any(PurePosixPath(name).name in _LANDMARKS for name in archive.namelist())
    except (*_UNREADABLE, ValueError):
        return False


class FeedFiles:
    """`names` are the feed's own files, in lower case, whichever inner folder holds them."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.label = path.resolve().name
        if not path.exists():
            raise InputError(f"{path}: there is no such file. Check the path.")
        self._members = self._locate(self._folder_members() if path.is_dir() else self._zip_members())
        self.names = sorted(self._members)
        self._encoding = legacy_encoding()

    def error(self, name: str, line: int, message: str) -> InputError:
        return InputError(f"{self.label}/{name}, line {line}: {message}")

    @contextmanager
    def open(self, name: str) -> Iterator[IO[bytes]]:
        if name not in self._members:
            raise InputError(f"{self.label}: the feed has no {name}. Add it, or export the feed again.")
        try:
            with ExitStack() as stack:
                if self.path.is_dir():
                    yield stack.enter_context((self.path / self._members[name]).open("rb"))
                else:
                    archive = stack.enter_context(zipfile.ZipFile(self.path))
                    yield stack.enter_context(archive.open(self._members[name]))
        except InputError:
            raise
        except (*_UNREADABLE, ValueError) as error:
            raise InputError(f"{self.label}: {name} cannot be read ({error}). Get a fresh copy.") from None

    def lines(self, name: str, required: Sequence[str] = ()) -> Iterator[tuple[int, list[str]]]:
        """Line numbers and cells: the header first, then rows as long as the header, not yet trimmed."""
        with self.open(name) as file:
            start = _start(file)
            reader = csv.reader(
                self._text_lines(name, file, start), delimiter=_delimiter(start), skipinitialspace=True
            )
            try:
                header = [cell.strip() for cell in next(filter(any, reader), [])]
                self._require_columns(name, header, required)
                yield reader.line_num, header
                for cells in filter(any, reader):
                    if len(cells) != len(header):
                        cells = self._fitted(name, reader.line_num, cells, len(header))
                    yield reader.line_num, cells
            except csv.Error as error:
                raise self.error(name, reader.line_num, f"{error}. Look for an unclosed quote.") from None

    def header(self, name: str) -> list[str]:
        """Empty when the file is absent or empty."""
        return next(self.lines(name))[1] if name in self._members else []

    def rows(self, name: str, *required: str) -> Iterator[Row]:
        lines, source = self.lines(name, required), f"{self.label}/{name}"
        _, header = next(lines)
        for line, cells in lines:
            if any(trimmed := [cell.strip() for cell in cells]):
                yield Row(source, line, dict(zip(header, trimmed, strict=True)))

    def optional_rows(self, name: str, *required: str) -> Iterator[Row]:
        """No rows when the file is absent or empty."""
        if self.header(name):
            yield from self.rows(name, *required)

    def require_legible(self, *names: str) -> None:
        """Refuse those of the files, if present, whose encoding is neither known nor stated."""
        for name in sorted(self._members.keys() & names):
            with self.open(name) as file:
                deque(self._text_lines(name, file, _start(file)), maxlen=0)

    def is_standard(self, name: str) -> bool:
        """Whether a file is in UTF-8 and has commas between its cells, as GTFS prescribes."""
        with self.open(name) as file:
            return _delimiter(_start(file)) == "," and _is_utf8(file)

    def _text_lines(self, name: str, file: IO[bytes], start: bytes) -> Iterator[str]:
        """GTFS prescribes UTF-8, but files that went through a spreadsheet often are not.

        Any file's words may reach the feed's copy, so they are refused rather than garbled.
        """
        if start.startswith(_WIDE):
            return _lines(io.TextIOWrapper(file, "utf-16"))
        encoding = self._encoding if self._encoding and not _is_utf8(file) else None

        def decoded(line: str, number: int) -> str:
            raw = line.encode("latin-1").removeprefix(codecs.BOM_UTF8)
            return legacy_line(raw, f"{self.label}/{name}, line {number}", encoding)

        lines = enumerate(_lines(io.TextIOWrapper(file, "latin-1")), 1)
        return (line if line.isascii() else decoded(line, number) for number, line in lines)

    def _require_columns(self, name: str, header: list[str], required: Sequence[str]) -> None:
        if required and not header:
            raise InputError(f"{self.label}: {name} is empty. Export the feed again.")
        if missing := [column for column in required if column not in header]:
            needs = ", ".join(required)
            raise self.error(name, 1, f"no column is headed {missing[0]}. The header needs: {needs}.")

    def _fitted(self, name: str, line: int, cells: list[str], width: int) -> list[str]:
        if "".join(cells[width:]).strip():
            cause = f"the row has {len(cells)} cells and the header {width}."
            raise self.error(name, line, f"{cause} Put quotes around any cell that holds a comma.")
        return cells[:width] + [""] * (width - len(cells))

    def _folder_members(self) -> list[str]:
        files = itertools.chain(self.path.glob("*"), self.path.glob("*/*"))
        return [file.relative_to(self.path).as_posix() for file in files if file.is_file()]

    def _zip_members(self) -> list[str]:
        try:
            with zipfile.ZipFile(self.path) as archive:
                members = [member for member in archive.infolist() if member.filename[-1:] != "/"]
        except (*_UNREADABLE, ValueError) as error:
            raise InputError(f"{self.label}: this zip cannot be read ({error}). Get a fresh copy.") from None
        size = sum(member.file_size for member in members)
        if size > min(MAX_FEED_BYTES, max(16 << 20, _MAX_PACKING * self.path.stat().st_size)):
            raise InputError(
                f"{self.label}: it would unpack to {size >> 20:,} MiB. The limit is 1 GiB, and "
                f"{_MAX_PACKING} times the zip's own size. If you trust it, unpack it and name the folder."
            )
        return [member.filename for member in members]

    def _locate(self, members: list[str]) -> dict[str, str]:
        paths = {member: PurePosixPath(member.replace("\\", "/")) for member in members}
        homes = {path.parent for path in paths.values() if path.name.lower() in _LANDMARKS}
        if not homes:
            raise InputError(
                f"{self.label}: this is not a GTFS feed, as it holds no trips.txt or stop_times.txt. "
                "Name a feed's zip or folder, or a timetable file."
            )
        top = min(len(home.parts) for home in homes)
        home, *others = sorted(home for home in homes if len(home.parts) == top)
        if others:
            raise InputError(
                f"{self.label}: there is a feed in {home} and one in {others[0]}. Name just one."
            )
        return {
            path.name.lower(): member
            for member, path in paths.items()
            if path.parent == home and path.suffix.lower() in (".txt", ".geojson") and path.name[0] != "."
        }


def _start(file: IO[bytes]) -> bytes:
    start = file.read(4096)
    file.seek(0)
    return start


def _delimiter(start: bytes) -> str:
    header = start.lstrip().partition(b"\n")[0]
    return max(",;\t", key=lambda mark: header.count(mark.encode()))


def _is_utf8(file: IO[bytes]) -> bool:
    try:
        for _ in codecs.iterdecode(iter(partial(file.read, _MAX_LINE), b""), "utf-8"):
            pass
    except UnicodeDecodeError:
        return False
    finally:
        file.seek(0)
    return True


def _lines(text: IO[str]) -> Iterator[str]:
    return iter(partial(text.readline, _MAX_LINE), "")
