"""However a table was saved, it reads as the clean file does, or is refused with the cause."""

import datetime
import io
import unicodedata

import pandas as pd
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from tightgap import InputError
from tightgap.instances.tables import Column, Records, csv_text, read_table
from tightgap.instances.text import read_json

COLUMNS = [Column(name) for name in ("trip_id", "start_time", "end_time", "start_stop", "end_stop")]
HEADER = "trip_id,start_time,end_time,start_stop,end_stop"
BODY = "1,05:30,06:07,São João,Praça\n2,23:50,24:00,Praça,São João\n3,24:00,25:10,Praça,Praça\n"
CLEAN = f"{HEADER}\n{BODY}"
TRIPS = [
    ("1", 19800, 22020, "São João", "Praça"),
    ("2", 85800, 86400, "Praça", "São João"),
    ("3", 86400, 90600, "Praça", "Praça"),
]


def trips(source):
    return [
        (
            row.text("trip_id"),
            row.time("start_time"),
            row.time("end_time"),
            row.text("start_stop"),
            row.text("end_stop"),
        )
        for row in read_table(source, COLUMNS).rows
    ]


@pytest.fixture
def saved(tmp_path):
    def save(content, name="trips.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


def workbook(sheets, time_format="hh:mm", hidden=()):
    """Floats are written as a spreadsheet's times."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        style = book.add_format({"num_format": time_format})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for line, row in rows.items() if isinstance(rows, dict) else enumerate(rows):
                for place, cell in enumerate(row):
                    sheet.write(line, place, cell, style if isinstance(cell, float) else None)
            if name in hidden:
                sheet.hide()
    return out.getvalue()


def sheet_rows(day=0):
    body = [[int(trip), day + start / 86400, day + end / 86400, *stops] for trip, start, end, *stops in TRIPS]
    return [["Linha 165"], [], HEADER.split(","), *body]


SAME = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "two encodings": CLEAN[:-25].encode() + CLEAN[-25:].encode().replace("ç".encode(), b"\xe7"),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "semicolons": "sep=;\n" + CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "windows lines": CLEAN.replace("\n", "\r\n") + "\x1a",
    "title and empty rows": f"Viagem\nLinha 165; dias úteis\n,,,,\n{HEADER}\n\n{BODY},,,,\n",
    "stray spaces": CLEAN.replace(",", " \u00a0, ").replace("São ", "São\u00a0"),
    "portuguese codes": f"IDV,hi,hf,ti,tf\n{BODY}",
    "portuguese words": f"Nº da Viagem,Hora de Início (hh:mm),Término,Origem,Destino\n{BODY}",
    "english words": f"Trip,Departure Time,ARRIVAL,From,To\n{BODY}",
    "other order": "\n".join(",".join(reversed(line.split(","))) for line in CLEAN.splitlines()),
    "header again": CLEAN.replace("\n2,", f"\n{HEADER}\n# evening\n2,"),
    "ids kept as text": CLEAN.replace("\n1,", '\n="1",'),
    "workbook": workbook({"notes": [["Read me"]], "trips": sheet_rows()}),
    "workbook of durations": workbook({"trips": sheet_rows()}, "[h]:mm"),
    "workbook of dates": workbook({"trips": sheet_rows(45000)}, "yyyy-mm-dd hh:mm"),
    "workbook without formats": workbook({"trips": sheet_rows()}, "General"),
    "hidden sheet": workbook({"trips": sheet_rows(), "old": sheet_rows()[:-1]}, hidden=["old"]),
}
REFUSED = {
    "cyrillic": (
        CLEAN.replace("São João", "Вокзал").replace("ç", "c").encode("cp1251"),
        "line 2: .* neither UTF-8",
    ),
    "chinese": (
        CLEAN.replace("São João", "北站").replace("ç", "c").encode("gbk"),
        "line 2: .* neither UTF-8",
    ),
    "mac roman": (CLEAN.encode("mac_roman"), "line 2: .* neither UTF-8"),
    "damaged utf-8": (CLEAN.encode().replace(b"Pra", b"P\xe9a", 1), "line 2: .* neither UTF-8"),
    "binary": (b"\x89PNG\0\0\0\rIHDR" + bytes(range(256)), "not a text file"),
    "empty": ("\n\n", "the table is empty"),
    "no column": (
        CLEAN.replace("end_stop", "where"),
        "line 1: no column is headed end_stop.*It has: .*where",
    ),
    "same header twice": (
        CLEAN.replace("end_stop", "end_stop,End Stop"),
        'two columns are headed "end_stop"',
    ),
    "two synonyms": (f"trip,journey,hi,hf,ti,tf\n1,{BODY[2:]}", 'both "trip" and "journey" could be trip_id'),
    "unquoted separator": (CLEAN.replace("Praça\n", "Praça, Sul\n", 1), "line 2: the row has 6 cells"),
    "open quote": (CLEAN.replace(",Praça\n", ',"Praça\n', 1), "line 2: a quote opens here"),
    "two stray quotes": (CLEAN.replace(",Praça\n", ',"Praça\n'), "line 2: a quote opens here"),
    "formula error": (CLEAN.replace("Praça", "#N/A", 1), "line 2: end_stop is #N/A"),
    "bad time": (CLEAN.replace("06:07", "7h6o"), 'line 2: end_time is "7h6o", which is not a time'),
    "two sheets": (workbook({"weekday": sheet_rows(), "sunday": sheet_rows()}), '"weekday" and "sunday"'),
    "far cell": (workbook({"trips": {1_000_000: [""] * 900 + ["x"]}}), "as far as row 1,000,001"),
    "cut workbook": (workbook({"trips": sheet_rows()})[:900], "cannot be read as a workbook"),
}


@pytest.mark.parametrize("form", SAME)
def test_reads_as_the_clean_file(form, saved):
    assert trips(saved(SAME[form])) == TRIPS


@pytest.mark.parametrize("form", REFUSED)
def test_refusal_names_the_cause(form, saved):
    content, cause = REFUSED[form]
    with pytest.raises(InputError, match=f"trips.csv.*{cause}"):
        trips(saved(content))


def test_dataframe_with_ids_as_index_and_typed_times():
    frame = pd.DataFrame(TRIPS, columns=HEADER.split(",")).astype({"trip_id": float}).set_index("trip_id")
    durations = {column: pd.to_timedelta(frame[column], unit="s") for column in ("start_time", "end_time")}
    moments = {column: datetime.datetime(2026, 3, 4) + times for column, times in durations.items()}
    assert trips(frame.assign(**durations)) == trips(frame.assign(**moments)) == TRIPS


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(st.lists(st.text("'=+-@\",;a1é", min_size=1), min_size=1, max_size=4))
def test_any_text_is_written_inert_and_read_back(tmp_path_factory, names):
    text = csv_text(Records(("trip_id", "line"), [(name, 1) for name in names]))
    assert not any(
        line.lstrip('"').startswith(tuple("=+-@")) for line in text.splitlines() if line[:3] != '"""'
    )
    path = tmp_path_factory.mktemp("table") / "names.csv"
    path.write_text(text, encoding="utf-8")
    assert [row.text("trip_id") for row in read_table(path, COLUMNS[:1]).rows] == names


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(sorted(SAME)), st.integers(0, 10_000), st.binary(max_size=4))
def test_any_bytes_give_a_table_or_an_input_error(tmp_path_factory, form, place, noise):
    data = SAME[form] if isinstance(SAME[form], bytes) else SAME[form].encode()
    place %= len(data)
    path = tmp_path_factory.mktemp("table") / "trips.csv"
    path.write_bytes(data[:place] + noise + data[place + 1 :])
    try:
        assert len(trips(path)) <= len(TRIPS)
    except InputError as error:
        assert str(error).startswith("trips.csv")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_json_and_rules_saved_on_windows(encoding, saved):
    from tightgap.instances.rules import load_rules

    assert read_json(saved('{\r\n"id": "São"\r\n}'.encode(encoding))) == {"id": "São"}
    rules = saved("# Regras de São Paulo\r\n[duty]\r\nsign_on = 7\r\n".encode(encoding), "rules.toml")
    assert load_rules(rules).duty.sign_on == 7


def test_json_with_a_repeated_key_is_refused(saved):
    with pytest.raises(InputError, match='the key "tour" twice'):
        read_json(saved('{"tour": [1], "tour": [2]}'))
