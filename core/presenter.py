"""How a result shows itself, without its layer knowing the layer that draws it."""

from collections.abc import Callable
from typing import Any, Protocol


class Presenter(Protocol):
    """Words, pages and figures. The arguments' types belong to a layer above this one."""

    def result_text(self, result: Any) -> str: ...

    def result_page(self, result: Any) -> str: ...

    def result_notebook_html(self, result: Any) -> str: ...

    def result_figure(self, result: Any, chart: str | None) -> Any: ...

    def validation_text(self, validation: Any) -> str: ...


_load: Callable[[], Presenter]


def bind_presenter(load: Callable[[], Presenter]) -> None:
    """The root package calls this as it is imported, and so before any result is made or unpickled."""
    global _load
    _load = load


def presenter() -> Presenter:
    return _load()
