"""The one place where users' files become text."""

import codecs
import json
import re
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..core.errors import InputError

MAX_FILE_BYTES = 1 << 30
_GARBLED = re.compile(
    r"""\ufffd                                                    # a byte that Windows-1252 lacks
      | [\xa1-\xff]{4,20}                                         # Cyrillic, Greek, Asian scripts
      | [A-Za-z][\u0192\u201a\u2020\u2021\u2030\u2039¡-¦¨¯³¹¼-¿][a-z]  # DOS, Mac, Central European pages
      | Ã[¡-¿]                                                    # damaged UTF-8
    """,
    re.VERBOSE,
)
"""What other encodings look like when they are read as Windows-1252."""


def read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{path.name}: the file is larger than the limit of 1 GiB.")
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check the path.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None


def decode(data: bytes, name: str, *, western_only: bool = False) -> str:
    """Text from UTF-8, UTF-16, UTF-32 or Windows-1252, with every line ending as a line feed.

    A file cannot say which one-byte code page it is in. With `western_only`, text that makes no sense as
    Windows-1252 is refused rather than garbled: for files whose words reach the user's output.
    """
    try:
        text = data.decode(_unicode_form(data))
    except UnicodeDecodeError:
        # Line by line, because a UTF-8 file that was extended on Windows holds both.
        lines = enumerate(data.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True), 1)
        checked = western_only and b"\0" not in data
        text = "".join(_legacy_line(line, f"{name}, line {number}", checked) for number, line in lines)
    if "\0" in text:
        raise InputError(f"{name}: this is not a text file. Save it as UTF-8 text.")
    # DOS programs end a file with Ctrl-Z, and joining two files leaves a byte-order mark in the middle.
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")


def _unicode_form(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = data[0:200:2].count(0), data[1:200:2].count(0)
    if max(even, odd) > len(data[:200]) // 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _legacy_line(line: bytes, place: str, western_only: bool) -> str:
    with suppress(UnicodeDecodeError):
        return line.decode()
    text = line.decode("cp1252", errors="replace")
    if western_only and (garbled := _GARBLED.search(text)):
        raise InputError(
            f'{place}: "{garbled[0]}" is text in neither UTF-8 nor Windows-1252. '
            'Save the file as "CSV UTF-8" or .xlsx.'
        )
    return text


def read_text(path: Path) -> str:
    return decode(read_bytes(path), path.name)


def read_json(path: Path) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(document := dict(pairs)) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(f'{path.name}: one object has the key "{key}" twice. Remove one.')
        return document

    try:
        return json.loads(read_text(path), object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path.name}, line {error.lineno}: this is not valid JSON ({error.msg}). JSON has straight "
            "double quotes, no comments, and no comma before a closing bracket."
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(f"{path.name}: the JSON is nested too deeply or holds an endless number.") from None
