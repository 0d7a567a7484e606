"""report.html: one file that needs no network, and the summary that a notebook shows."""

from collections.abc import Iterator, Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from ..core.version import __version__
from ..hybrid.result import Result
from .charts import plan_charts, progress_charts
from .figures import Chart, Item
from .summary import better_plan, headline, number, percent


def report_html(*results: Result) -> str:
    """A page with a section for each result."""
    return render("report.html", results=results)


def notebook_html(result: Result) -> str:
    return _templates().get_template("summary.html").render(result=result)


def render(template: str, **values: Any) -> str:
    # Found without importing Plotly, which takes longer than all the rest.
    spec = find_spec("plotly")
    assert spec is not None and spec.origin is not None
    plotly = (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
    return _templates().get_template(template).render(plotly=plotly, version=__version__, **values)


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader(__name__.rpartition(".")[0]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    helpers = (better_plan, headline, number, percent, plan_charts, progress_charts, pages, facts)
    templates.filters.update({helper.__name__: helper for helper in helpers})
    return templates


def pages(chart: Chart) -> list[dict[str, Any]]:
    """The chart, a page at a time. `ids` holds what the search box finds each row by."""
    if not chart.rows:
        return [{"figure": chart.draw(())}]
    size = chart.page_rows
    return [
        {
            "label": f"{rows[0]['id']} to {rows[-1]['id']}",
            "ids": [[row["id"], *_contents(row)] for row in rows],
            "figure": chart.draw(rows),
        }
        for rows in (chart.rows[start : start + size] for start in range(0, len(chart.rows), size))
    ]


def _contents(row: Item) -> Iterator[str]:
    for key in ("trips", "stops", "days"):
        yield from filter(None, dict.fromkeys(row.get(key, ())))


def facts(rows: Sequence[Item]) -> list[list[str]]:
    """A table of the rows' single values, under a header."""
    keys = [key for key, value in rows[0].items() if not isinstance(value, list | tuple | dict)]
    return [[key.replace("_", " ") for key in keys], *([_fact(row.get(key)) for key in keys] for row in rows)]


def _fact(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, str) else number(value)
