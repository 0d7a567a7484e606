"""The layout that TSPLIB and its descendants share: `KEY : value` lines, then sections of numbers."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field

from ...core.errors import InputError
from .instance import MAX_MAGNITUDE

COORDINATES = "NODE_COORD_SECTION"
SETS = "GTSP_SET_SECTION"
_ALIASES = {
    "DIMENSAO_VERTICES": "DIMENSION",
    "DIMENSAO_GRUPO": "GTSP_SETS",
    "NUMBER_OF_CLUSTERS": "GTSP_SETS",
    "CTSP_SETS": "GTSP_SETS",
    "TIPO_PESOS_ARESTAS": "EDGE_WEIGHT_TYPE",
    "SECAO_COORDENADAS_VERTICES": COORDINATES,
    "CTSP_SET_SECTION": SETS,
}
_NUMBERS = re.compile(r"[-+.\d]")
_HEADER = re.compile(r"([^:]*):(.*)|(\S+)(.*)")
_WHOLE = re.compile(r"[-+]?[0-9]{1,18}")

Lines = list[tuple[int, str]]


@dataclass
class Sections:
    """Numbers that come before any section's name count as coordinates."""

    source: str
    headers: dict[str, tuple[int, str]] = field(default_factory=dict)
    lines: dict[str, Lines] = field(default_factory=dict)

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.source}, line {line}: {message}")

    def word(self, key: str) -> str:
        """A header's first word in capitals, or nothing."""
        words = self.headers.get(key, (0, ""))[1].upper().split()
        return words[0] if words else ""

    def count(self, key: str) -> int | None:
        return self.whole(self.headers[key][0], self.word(key)) if key in self.headers else None

    def words(self, section: str) -> Iterator[tuple[int, str]]:
        return ((line, word) for line, text in self.lines.get(section, ()) for word in text.split())

    def whole(self, line: int, word: str) -> int:
        if not _WHOLE.fullmatch(word):
            raise self.error(line, f'"{word:.40}" is not a whole number. Write it as 12.')
        return int(word)

    def number(self, line: int, word: str) -> float:
        try:
            if abs(value := float(word)) <= MAX_MAGNITUDE:
                return value
        except ValueError:
            pass
        raise self.error(line, f'"{word:.40}" is not a number up to {MAX_MAGNITUDE:g}. Write it as 12.5.')


def split_sections(source: str, text: str, first: str = COORDINATES) -> Sections:
    found, section = Sections(source), first
    for line, content in enumerate(text.replace("\x1a", "").split("\n"), 1):
        content = content.strip()
        if _NUMBERS.match(content):
            found.lines.setdefault(section, []).append((line, content))
        elif not content.startswith("#") and (header := _HEADER.match(content)):
            key, value = _key(header[1] or header[3] or ""), (header[2] or header[4] or "").strip()
            if key == "EOF":
                break
            if key.endswith("_SECTION"):
                section = key
                found.lines.setdefault(section, []).extend([(line, value)] if _NUMBERS.match(value) else [])
            elif header[1] is None and found.lines.get(section):
                raise found.error(line, f'"{content:.40}" stands among the numbers. Correct or remove it.')
            else:
                found.headers[key] = (line, value)
    return found


def _key(text: str) -> str:
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    key = "_".join(plain.upper().split())
    return _ALIASES.get(key, key)
