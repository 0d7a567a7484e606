"""The `Presenter` of core/presenter.py. Printing a result loads neither the templates nor the charts."""

from typing import TYPE_CHECKING

from ..hybrid.result import Result
from .summary import result_summary

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

    from ..hybrid.validation import Validation


def result_text(result: Result) -> str:
    return result_summary(result)


def result_page(result: Result) -> str:
    from .page import report_html

    return report_html(result)


def result_notebook_html(result: Result) -> str:
    from .page import notebook_html

    return notebook_html(result)


def result_figure(result: Result, chart: str | None) -> "Figure":
    from .charts import plotly_figure

    return plotly_figure(result, chart)


def validation_text(validation: "Validation") -> str:
    from .validation import validation_summary

    return validation_summary(validation)
