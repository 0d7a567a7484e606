"""One worksheet, filled from top to bottom and set up for printing."""

from collections.abc import Mapping, Sequence
from typing import Any

_MAX_PAGE_BREAKS = 1023
_LINE = {"bottom": 1, "bottom_color": "#d9d9d9", "valign": "top"}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14},
    "heading": {"bold": True, "font_size": 12},
    "text": {},
    "paragraph": {"text_wrap": True, "valign": "top"},
    "header": {"bold": True, "bg_color": "#e4e7eb", "bottom": 1, "text_wrap": True, "align": "left"},
    "row": _LINE | {"align": "left"},
    "quiet": _LINE | {"align": "left", "italic": True, "font_color": "#52606d"},
    "off": _LINE | {"align": "left", "bg_color": "#e4e7eb", "font_color": "#52606d"},
}


def styles_of(book: Any) -> dict[str, Any]:
    return {name: book.add_format(style) for name, style in _STYLES.items()}


class Sheet:
    """Text is always stored as text, so that it is never a formula, a link or a number."""

    def __init__(self, book: Any, styles: Mapping[str, Any], name: str, widths: Sequence[float]) -> None:
        self.page = book.add_worksheet(name)
        self.line = 0
        self._styles = styles
        self._widths = widths
        self._breaks: list[int] = []
        for column, width in enumerate(widths):
            self.page.set_column(column, column, width)
        self.page.hide_gridlines(2)
        self.page.fit_to_pages(1, 0)
        self.page.set_margins(0.5, 0.5, 0.6, 0.7)
        self.page.set_footer("&L&A&RPage &P of &N")

    def row(self, cells: Sequence[str | float | None] = (), style: str | Sequence[str] = "text") -> None:
        """`style` is for the whole row, or for each cell."""
        for column, cell in enumerate(cells):
            self._write(column, cell, self._styles[style if isinstance(style, str) else style[column]])
        self.line += 1

    def paragraph(self, text: str) -> None:
        """Across the page. Spreadsheets do not fit a merged row to its text, so its height is estimated."""
        self.page.merge_range(self.line, 0, self.line, len(self._widths) - 1, "", self._styles["paragraph"])
        self.page.set_row(self.line, 15 * (1 + len(text) // sum(self._widths)))
        self.row([text], "paragraph")

    def new_page(self) -> None:
        if self.line and len(self._breaks) < _MAX_PAGE_BREAKS:
            self._breaks.append(self.line)
            self.page.set_h_pagebreaks(self._breaks)

    def _write(self, column: int, cell: str | float | None, style: Any) -> None:
        if cell is None or cell == "":
            self.page.write_blank(self.line, column, None, style)
        elif not isinstance(cell, str):
            self.page.write_number(self.line, column, cell, style)
        elif cell.startswith("<r>") and cell.endswith("</r>"):
            # XlsxWriter takes such a string for its own markup, unless it comes in parts.
            self.page.write_rich_string(self.line, column, cell[0], cell[1], cell[2:], style)
        else:
            self.page.write_string(self.line, column, cell, style)
