"""The output folder and its report, in Python and in a browser."""

import csv
import html
import json
import re
import shutil
import subprocess
from dataclasses import replace
from functools import cache

import pandas as pd
import pytest

import tightgap
from tightgap.hybrid.problems import NAMES
from tightgap.reports.output import OutputFolder
from tightgap.reports.page import report_html

SCRIPT, FORMULA, LINK = "<script>alert(1)</script>", "=1+1", '<a href="#x">x</a>'
CHROMIUM = shutil.which("chromium")
OFFLINE = (
    "--disable-background-networking",
    "--disable-component-update",
    "--host-resolver-rules=MAP * ~NOTFOUND",
)
TRIPS = f"""trip_id,start_time,end_time,start_stop,end_stop,route_id
{FORMULA},00:05,01:00,{SCRIPT},{FORMULA},{LINK}
{SCRIPT},01:40,02:40,{FORMULA},{SCRIPT},{LINK}
"""
HOSTILE = {
    "crew": TRIPS,
    "vehicles": TRIPS,
    "vehicle-crew": TRIPS,
    "roster": f"day_type,duty_id,start_time,end_time\nweekday,{SCRIPT},06:00,13:00\n"
    f"sunday,{FORMULA},07:00,14:00\n",
    "ctsp": f"id,x,y,cluster\n{SCRIPT},0,0,{LINK}\n{FORMULA},0,3,{SCRIPT}\nc,4,3,{FORMULA}\n",
}


@cache
def hostile_result(problem):
    """A solved instance whose names are markup and formulas."""
    if problem == "pdptw":
        instance = replace(
            tightgap.generate("pdptw", 1), ids=("depot", SCRIPT, FORMULA), requests=(LINK,), name=SCRIPT
        )
    else:
        header, *rows = (line.split(",") for line in HOSTILE[problem].splitlines())
        instance = tightgap.read(problem, pd.DataFrame(rows, columns=header))
    return tightgap.solve(instance, method="exact", threads=1)


def pages_of(page):
    return [json.loads(text) for text in re.findall(r'<script type="application/json">(.*?)</script>', page)]


def in_browser(page, folder, script=""):
    """The document once its scripts have run, without them."""
    watch = "<script>alert = onerror = (what) => { document.title = `FAULT ${what}` }</script>"
    page = page.replace("<main>", f"{watch}<main>", 1).removesuffix("</body>\n</html>")
    (folder / "page.html").write_text(f"{page}<script>{script}</script>", encoding="utf-8")
    flags = [
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        "--dump-dom",
        f"--user-data-dir={folder}",
        *OFFLINE,
    ]
    shown = subprocess.run(
        [CHROMIUM, *flags, (folder / "page.html").as_uri()], capture_output=True, timeout=120
    )
    return re.sub(r"<script.*?</script>", "", shown.stdout.decode(), flags=re.DOTALL)


@pytest.mark.parametrize("problem", NAMES)
def test_names_stay_text_in_every_output(problem, tmp_path):
    result = hostile_result(problem)
    written = OutputFolder(tmp_path).save(result)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert SCRIPT not in page + result._repr_html_()
    drawn = json.dumps([page["figure"] for chart in pages_of(page) for page in chart])
    assert html.escape(SCRIPT) in drawn and "<script" not in drawn and "<a " not in drawn

    tables = [path for path in written if path.suffix == ".csv"]
    cells = [cell for path in tables for row in csv.reader(path.read_text().splitlines()) for cell in row]
    assert f"'{FORMULA}" in cells and not any(cell.startswith("=") for cell in cells)
    if problem != "vehicle-crew":  # Its plan takes two tables.
        assert tightgap.check(result._source, tables[0]).feasible


@pytest.mark.parametrize("problem", NAMES)
def test_frame_and_figures_also_from_a_saved_result(problem, tmp_path):
    result = hostile_result(problem)
    OutputFolder(tmp_path).save(result, report=False)
    assert not (tmp_path / "report.html").exists()
    saved = tightgap.Result.load(tmp_path / "result.json", result._source)
    assert saved.to_frame().equals(result.to_frame()) and FORMULA in result.to_frame().to_numpy()
    assert saved.plot() == result.plot()
    assert [trace.name for trace in saved.plot("progress").data[:2]] == ["bound", "best plan"]

    alone = tightgap.Result.load(tmp_path / "result.json")
    assert alone.plot().data
    with pytest.raises(tightgap.InputError, match="needs the instance"):
        alone.to_frame()
    with pytest.raises(tightgap.InputError, match='Did you mean "progress"'):
        alone.plot("progres")


def test_crew_gantt_puts_each_event_at_its_time():
    bars = {trace.name: (trace.base, trace.x) for trace in hostile_result("crew").plot().data}
    assert bars["trip"] == (
        pytest.approx((5 / 60, 100 / 60), abs=1e-3),
        pytest.approx((55 / 60, 1), abs=1e-3),
    )
    assert bars["sign-on or sign-off"][0][0] == pytest.approx(-5 / 60, abs=1e-3)


def test_crew_report_without_a_plan_gives_the_reason():
    result = tightgap.solve(tightgap.generate("crew", 1, rules="porto-alegre"))
    page = result.to_html()
    assert "No plan exists" in page and not pages_of(page) and result.to_frame().empty


@pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")
@pytest.mark.parametrize("problem", ["crew", "roster", "ctsp", "pdptw"])
def test_browser_draws_every_chart_and_runs_no_name(problem, tmp_path):
    page = report_html(hostile_result(problem))
    shown = in_browser(page, tmp_path)
    assert "FAULT" not in shown
    assert shown.count('class="plot-container') == len(pages_of(page)) >= 2
    assert not re.search(r'href="#x"', re.sub(r'data-unformatted="[^"]*"|>[^<]*<', "", shown))


@pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")
def test_vehicles_browser_finds_a_trip_on_a_later_page(tmp_path):
    result = tightgap.solve(tightgap.generate("vehicles", 900))
    last = result.solution["blocks"][-1]
    page = result.to_html()
    assert len(pages_of(page)[0]) > 1
    search = f"box = document.querySelector('input'); box.value = '{last['trips'][0]}';"
    shown = in_browser(page, tmp_path, search + "box.dispatchEvent(new Event('input'))")
    assert f"<output>in {last['id']}</output>" in shown and f">{last['id']}</text>" in shown


def test_ctsp_ctrl_c_does_not_wait_for_a_large_report(tmp_path):
    result = replace(hostile_result("ctsp"), stop_reason="interrupted")
    for notes, drawn in (([], True), (["long" * 1_000_000], False)):
        OutputFolder(tmp_path).save(replace(result, notes=notes))
        assert bool(pages_of((tmp_path / "report.html").read_text(encoding="utf-8"))) == drawn
