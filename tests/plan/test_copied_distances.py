"""A trip that the feed's copy repeats does not repeat the feed's faults."""

import io
import zipfile

import pandas as pd

from support import EXAMPLES, tightgap_cli


def test_a_new_trip_leaves_out_a_distance_that_does_not_rise(tmp_path):
    with zipfile.ZipFile(EXAMPLES / "feed.zip") as source:
        tables = {name: pd.read_csv(source.open(name), dtype=str) for name in source.namelist()}
    times, trips = tables["stop_times.txt"], tables["trips.txt"]
    times["shape_dist_traveled"] = "1.5"
    trips = tables["trips.txt"] = trips[trips.service_id == trips.service_id.iloc[0]]
    tables["stop_times.txt"] = times[times.trip_id.isin(trips.trip_id)]
    extra = trips.head(1).assign(trip_id="extra", service_id="extra")
    calls = times[times.trip_id == trips.trip_id.iloc[0]].assign(trip_id="extra")
    calendar = tables["calendar.txt"].query("service_id == @trips.service_id.iloc[0]").assign(saturday="1")
    saturdays = calendar.assign(service_id="extra", **dict.fromkeys(calendar.filter(like="day"), "0"))
    tables["calendar.txt"] = pd.concat([calendar, saturdays.assign(saturday="1")])
    tables["trips.txt"] = pd.concat([trips, extra])
    tables["stop_times.txt"] = pd.concat([tables["stop_times.txt"], calls])
    tables.pop("calendar_dates.txt", None)
    with zipfile.ZipFile(tmp_path / "in.zip", "w") as feed:
        for name, table in tables.items():
            feed.writestr(name, table.to_csv(index=False))

    done = tightgap_cli("plan", tmp_path / "in.zip", "--iterations", 3, "--out", tmp_path / "out")
    assert done.returncode == 0, done.stderr
    with zipfile.ZipFile(tmp_path / "out" / "feed.zip") as copy:
        copied = pd.read_csv(io.BytesIO(copy.read("stop_times.txt")))
    known = copied.groupby("trip_id").shape_dist_traveled.count()
    is_new = known.index.str.contains("~")
    assert set(known[is_new]) == {1} and known[~is_new].min() > 1
