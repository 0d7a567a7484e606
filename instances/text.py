"""The one place where users' files become text."""

import codecs
import json
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from ..core.errors import InputError

MAX_FILE_BYTES = 1 << 30
_GARBLED = re.compile(
    r"""\ufffd                                                    # a byte that Windows-1252 lacks
      | [\xa1-\xff]{4,20}                                         # Cyrillic, Greek, Asian scripts
      | [A-Za-z][\u0192\u201a\u2020\u2021\u2030\u2039¡-¦¨¯³¹¼-¿][a-z]  # DOS, Mac, Central European pages
      | [\u0192\u02c6\u02dc\u2030][^\x00-\x3f] | \u201a[^\x00-\x7f]    # Shift JIS
      | Ã[¡-¿]                                                    # damaged UTF-8
    """,
    re.VERBOSE,
)
"""What other encodings look like when they are read as Windows-1252."""
_BEYOND_ASCII = re.compile(r"[^\x00-\x7f\xa0]{3,}")
_SIGNS = r"(?:([^\w]|[ªº²³¹¼½¾])\{0}*+){{0,2}}"
_WESTERN = re.compile(rf"{_SIGNS.format(1)}[^\W\d]{{0,3}}{_SIGNS.format(2)}")
"""A stretch of Western text beyond ASCII: a few letters, with at most two kinds of sign on each side."""
_STATED: ContextVar[str | None] = ContextVar("encoding", default=None)


@contextmanager
def stated_encoding(encoding: str | None) -> Iterator[None]:
    """While the block runs, files that are not Unicode are read in this encoding."""
    try:
        if encoding is not None:
            "a".encode(encoding)
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f'encoding is "{encoding}", which is no text encoding. '
            "Name one such as cp1250, cp1251, cp1252, shift_jis or gbk."
        ) from None
    token = _STATED.set(encoding)
    try:
        yield
    finally:
        _STATED.reset(token)


def legacy_encoding() -> str | None:
    """The encoding that the user has stated, if any."""
    return _STATED.get()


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
    """Text from UTF-8, UTF-16, UTF-32, or else the stated encoding or Windows-1252. Lines end in line feeds.

    A file cannot say which one-byte code page it is in. With `western_only`, text that makes no sense as
    Windows-1252 is refused rather than garbled: for files whose words reach the user's output.
    """
    try:
        text = data.decode(_unicode_form(data))
    except UnicodeDecodeError:
        lines = enumerate(data.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True), 1)
        checked, stated = western_only and b"\0" not in data, legacy_encoding()
        text = "".join(legacy_line(line, f"{name}, line {at}", stated, checked) for at, line in lines)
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


def legacy_line(line: bytes, place: str, encoding: str | None, western_only: bool = True) -> str:
    """One line of a file that is not all UTF-8: in the stated `encoding`, or else UTF-8 or Windows-1252."""
    if encoding is not None:
        try:
            return line.decode(encoding)
        except UnicodeError:
            raise InputError(f"{place}: this is not {encoding} text. Name another encoding.") from None
    with suppress(UnicodeDecodeError):  # A UTF-8 file that was extended on Windows holds both.
        return line.decode()
    text = line.decode("cp1252", errors="replace")
    if western_only and (garbled := _garbled(text)):
        raise InputError(
            f'{place}: "{garbled}" is text in neither UTF-8 nor Windows-1252. Save the file as "CSV UTF-8" '
            "or .xlsx, or name its encoding, as in --set encoding=shift_jis."
        )
    return text


def _garbled(text: str) -> str:
    if found := _GARBLED.search(text):
        return found[0]
    return next((run[:20] for run in _BEYOND_ASCII.findall(text) if not _WESTERN.fullmatch(run)), "")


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
