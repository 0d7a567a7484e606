"""Text in a legacy code page is read as stated, or refused: never garbled in silence."""

import json

import pytest

import tightgap
from support import ROOT

SHIFT_JIS = ROOT / "tests" / "cases" / "tables" / "shift_jis.csv"


def timetable(folder, name, encoding):
    text = f"trip_id,start_time,end_time,start_stop,end_stop\n{name},05:00,06:00,{name},B\n"
    (folder / "trips.csv").write_text(text, encoding=encoding)
    return folder / "trips.csv"


def test_shift_jis_is_refused_with_the_cause_and_read_when_named():
    with pytest.raises(tightgap.InputError, match=r"line 2: .* neither UTF-8 nor Windows-1252.*encoding="):
        tightgap.read("vehicles", SHIFT_JIS)
    assert tightgap.read("vehicles", SHIFT_JIS, encoding="shift_jis").trips[0].start_stop == "陶娘表ォエォズ"


@pytest.mark.parametrize("name", ["東京", "横浜", "さくら", "バスセンター", "京都駅"])
def test_japanese_names_do_not_pass_for_western_ones(tmp_path, name):
    with pytest.raises(tightgap.InputError, match="encoding="):
        tightgap.read("vehicles", timetable(tmp_path, name, "shift_jis"))


@pytest.mark.parametrize("name", ["São João", "“É”", "Café®", "Œuvre", "Määä", "A ———— B", "¿Qué?…"])
def test_western_names_need_no_setting(tmp_path, name):
    assert tightgap.read("vehicles", timetable(tmp_path, name, "cp1252")).trips[0].id == name


@pytest.mark.parametrize(("name", "encoding"), [("Plzeň", "cp1250"), ("Вокзал", "cp1251"), ("台北", "big5")])
def test_a_stated_encoding_holds_for_the_plan_too_and_not_for_our_own_utf_8(cli, tmp_path, name, encoding):
    source = [timetable(tmp_path, name, encoding), "--set", f"encoding={encoding}"]
    done = cli("solve", "vehicles", *source, "--json", "--out", tmp_path)
    assert json.loads(done.stdout)["solution"]["blocks"][0]["trips"] == [name]
    (tmp_path / "own.csv").write_text(f"block_id,trip_id\n1,{name}\n", encoding=encoding)
    for plan in ("own.csv", "blocks.csv", "result.json"):
        assert cli("check", "vehicles", *source, tmp_path / plan).returncode == 0


@pytest.mark.parametrize(
    ("encoding", "cause"),
    [
        ("klingon", "no text encoding"),
        ("hex", "no text encoding"),
        ("ascii", "line 2: this is not ascii text"),
    ],
)
def test_a_wrong_encoding_is_named(encoding, cause):
    with pytest.raises(tightgap.InputError, match=cause):
        tightgap.read("vehicles", SHIFT_JIS, encoding=encoding)
