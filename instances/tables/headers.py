"""Which header names which column."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

# Every table that has one of these columns understands these headers, after the column's own synonyms.
_COMMON = {
    "trip_id": "trip, trip no, trip number, journey, idv, viagem, id viagem, n viagem, numero viagem",
    "start_time": "start, departure, departure time, depart, hi, inicio, hora inicio, horario inicio, "
    "hora inicial, horario inicial, partida, hora partida, horario partida, saida, hora saida, horario saida",
    "end_time": "end, finish, finish time, arrival, arrival time, arrive, hf, fim, hora fim, horario fim, "
    "hora final, horario final, termino, hora termino, chegada, hora chegada, horario chegada",
    "start_stop": "from, from stop, origin, origin stop, start place, start location, start terminal, "
    "start stop id, departure stop, ti, origem, terminal inicial, terminal origem, ponto inicial, "
    "local inicio",
    "end_stop": "to, to stop, destination, destination stop, end place, end location, end terminal, "
    "end stop id, arrival stop, tf, destino, terminal final, terminal destino, ponto final, local fim",
    "route_id": "route, line, line id, linha",
    "block_id": "block, bloco, vehicle, vehicle id, bus, veiculo, carro",
    "duty_id": "duty, run, run id, shift, jornada",
    "driver_id": "driver, motorista",
}
_NOISE = re.compile(r"[(\[]h+:mm(?::ss)?[)\]]|(?<=[ _])d[aeo](?=[ _])|[º°]")
_NOUN_AND_ID = re.compile(r"[^\W_]+([ _.-]+(?i:id)|(?<=[a-z])I[dD])")
_WORD_IN_ID = re.compile(r"(valid|paid|\b(a|b|m|gr|vo|avo|centro|liqu|sol|flu|rap|hybr|madr|dav)id)$")


@dataclass(frozen=True)
class Column:
    """A column to look for. Case, accents, spaces and punctuation in headers are ignored."""

    name: str
    synonyms: tuple[str, ...] = ()
    required: bool = True


def plain(header: str) -> str:
    """What two spellings of a header share: `Hora de Início (hh:mm)` is `horainicio`."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", _NOISE.sub("", header.casefold()))))


def lookalikes(names: Iterable[str]) -> list[str]:
    """Each group of names that differ only in case, accents, spaces or punctuation, for a message."""
    spellings: dict[str, list[str]] = {}
    for name in sorted(set(names)):
        spellings.setdefault(plain(name) or name, []).append(f'"{name}"')
    return [" and ".join(group) for group in spellings.values() if len(group) > 1]


def match_header(header: Sequence[str], columns: Sequence[Column]) -> dict[str, list[int]]:
    """The places in `header` that each column could have.

    A column's own name beats its synonyms, and those beat the common ones. No place is given out twice.
    If a required column that could be headed `id` is still missing, the one header that ends in `id` is it.
    """
    free = {place: plain(cell) for place, cell in enumerate(header)}
    places: dict[str, list[int]] = {}
    for tier in range(3):
        for column in (column for column in columns if column.name not in places):
            spellings = ((column.name,), column.synonyms, _COMMON.get(column.name, "").split(","))[tier]
            names = set(map(plain, spellings)) - {""}
            if found := [place for place, cell in free.items() if cell in names]:
                places[column.name] = found
                free = {place: cell for place, cell in free.items() if place not in found}
    for column in columns:
        if column.required and column.name not in places and "id" in (column.name, *column.synonyms):
            found = [place for place in free if _could_be_id(header[place], column, bool(places))]
            return places | {column.name: found} if len(found) == 1 else places
    return places


def _could_be_id(cell: str, column: Column, in_header: bool) -> bool:
    """A row with no known header may be a title or data, so there the cell must be as plain as `order_id`."""
    if not plain(cell).endswith("id"):
        return False
    # A timetable's block_id is not its trips' id. A vertex, though, can be anything.
    if column.name != "id" and plain(cell) in map(plain, [*_COMMON, *",".join(_COMMON.values()).split(",")]):
        return False
    if _NOUN_AND_ID.fullmatch(cell.strip()):
        return True
    return in_header and not _WORD_IN_ID.search(cell.casefold().replace("_", " ").strip())
