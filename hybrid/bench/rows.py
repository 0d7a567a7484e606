"""The stored rows of `bench`: one JSON object a line, added as each run ends.

Every later release must open format 1. So fields may be added, with a default, but never renamed, removed or
given another meaning; unknown fields are ignored; and `fingerprint` must never change.
"""

import hashlib
import json
import os
from collections.abc import Hashable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict

from ...core.errors import InputError
from ...instances.fields import validated
from ...instances.rules import PRESETS
from ...instances.text import read_bytes
from ..result import Objective

FORMAT = 1
FILE_NAME = "runs.jsonl"


class Trial(BaseModel):
    """What a run was asked to do. A rerun skips the trials that have a row."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    problem: str
    instance: str
    input: str
    """The `fingerprint` of the file, the rules and the settings."""
    method: str
    seed: int
    time_limit: float | None
    iterations: int | None
    threads: int

    @property
    def key(self) -> Hashable:
        return tuple(getattr(self, name) for name in Trial.model_fields)


class Row(Trial):
    """What came of a trial."""

    version: str
    status: str
    """A result's status; `refused` by the method; or `lost`, when it ended its process."""
    objectives: tuple[Objective, ...] = ()
    stop_reason: str | None = None
    seconds: float | None = None
    seconds_to_best: float | None = None
    peak_mb: float | None = None
    result: str | None = None
    """The run's result document, relative to the rows' folder."""
    note: str | None = None

    def to_dict(self) -> dict[str, Any]:
        return {"format": FORMAT, **self.model_dump()}


def fingerprint(source: Path, rules: str | None, settings: Mapping[str, Any]) -> str:
    """A hash of all that defines an instance. Files count by content, so they may move."""
    parts = {key: _content(value) for key, value in settings.items()}
    named = rules if rules is None or rules in PRESETS else _content(rules)
    text = json.dumps([_content(source), named, parts], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _content(value: Any) -> str:
    if isinstance(value, Path) and value.is_dir():
        return " ".join(_content(file) for file in sorted(value.rglob("*.txt")))
    if os.path.isfile(str(value)):
        return hashlib.sha256(read_bytes(Path(value))).hexdigest()
    return str(value)


def load_rows(path: Path) -> list[Row]:
    """The rows of a file, if there is one. A last line that a crash cut short is no row."""
    if not path.exists():
        return []
    *lines, last = read_bytes(path).split(b"\n")
    rows = [
        _parse(line, f"{path}, line {number}")
        for number, line in enumerate([*lines, last] if _is_whole(last) else lines, 1)
        if line.strip()
    ]
    return list({row.key: row for row in rows}.values())


def _is_whole(line: bytes) -> bool:
    try:
        json.loads(line)
    except (ValueError, RecursionError):
        return not line.startswith((b"{", b"\0"))
    return True


def _parse(line: bytes, place: str) -> Row:
    try:
        document = json.loads(line)
        written_as = document["format"]
    except (ValueError, RecursionError, TypeError, KeyError):
        raise InputError(
            f"{place}: this is not a row of bench. Remove it, or choose another --out."
        ) from None
    if written_as != FORMAT:
        raise InputError(f"{place}: this format of row is newer than this tightgap. Upgrade it.")
    return validated(Row, document, place)


def append_row(path: Path, row: Row) -> None:
    """Add a whole line to the file, or nothing."""
    line = json.dumps(row.to_dict(), allow_nan=False).encode() + b"\n"
    try:
        with path.open("a+b", buffering=0) as file:
            size = _end_last_line(file)
            try:
                while line:
                    line = line[file.write(line) :]
                os.fsync(file.fileno())
            except BaseException:
                with suppress(OSError):
                    file.truncate(size)
                raise
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Make room, and rerun.") from None


def _end_last_line(file: Any) -> int:
    """Drop a line that a crash cut short, or end one that an editor left open. Returns the file's size."""
    size = file.seek(0, os.SEEK_END)
    file.seek(max(0, size - 1))
    if file.read(1) in (b"", b"\n"):
        return size
    file.seek(0)
    last = file.readall().rpartition(b"\n")[2]
    return size + file.write(b"\n") if _is_whole(last) else file.truncate(size - len(last))
