"""A very small GTFS feed, with the quirks of real ones, for tests to vary."""

import shutil
import zipfile
from pathlib import Path

CASES = Path(__file__).with_name("cases") / "feeds"
CALENDAR = """service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date
wk,1,1,1,1,1,0,0,20260105,20261231
sa,0,0,0,0,0,1,0,20260105,20261231
"""
STOP_TIMES = """trip_id,arrival_time,departure_time,stop_id,stop_sequence
007, 6:30:00, 6:30:00,01,10
007,05:59:00,06:00:15,NA,2
007,,,mid,3
late,23:50:00,23:50:00,01,1
late,00:20:00,00:20:00,NA,2
sat,09:00:00,09:00:00,NA,1
sat,09:30:00,09:30:00,01,2
tram,24:00:00,24:00:00,NA,1
tram,24:30:00,24:30:00,01,2
"""
SMALL = {
    "agency": "agency_id,agency_name,agency_url,agency_timezone\na,Small,https://example.com,Etc/UTC\n",
    "calendar": CALENDAR,
    "routes": "route_id,agency_id,route_short_name,route_type\nr1,a,1,3\nr2,a,2A,704\nr3,a,T,0\n",
    "stops": "stop_id,stop_name,stop_lat,stop_lon\nNA,Praça,45.0,7.0\nmid,Mill,45.01,7.0\n01,End,45.02,7.0\n",
    "trips": "route_id,service_id,trip_id,block_id\nr1,wk,007,b\nr2,wk,late,\nr1,sa,sat,\nr3,wk,tram,t\n",
    "stop_times": STOP_TIMES,
}


def write_feed(path, inside="", zipped=True, **changes):
    """`SMALL`, with some files replaced by other text or bytes, or left out by None."""
    files = {f"{inside}{name}.txt": text for name, text in (SMALL | changes).items() if text is not None}
    path.parent.mkdir(parents=True, exist_ok=True)
    if zipped:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in files.items():
                archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    else:
        (path / inside).mkdir(parents=True)
        for name, text in files.items():
            (path / name).write_text(text, encoding="utf-8")
    return path


def case_with(case, path, **changes):
    """One of `CASES` in the folder `path`, with some files replaced or added."""
    shutil.copytree(CASES / case, path, dirs_exist_ok=True)
    for name, content in changes.items():
        (path / f"{name}.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
    return path
