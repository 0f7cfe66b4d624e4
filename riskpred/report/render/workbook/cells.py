"""Writing one cell of report.xlsx. Every cell goes through here, so that text stays text."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from riskpred.results.wording import printable

MOST_CHARACTERS = 32_767  # Excel's limit for a cell
CUT = " … (cut short: Excel holds no more in a cell)"

Style = dict[str, object]
HEADER: Style = {
    "bold": True,
    "font_color": "#FFFFFF",
    "bg_color": "#0072B2",
    "text_wrap": True,
    "valign": "vcenter",
}


@dataclass(frozen=True)
class Formatted:
    """A number or a date, with Excel's code for how to show it."""

    value: float | date
    code: str


Cell = Formatted | str | None


def number_code(decimals: int, percent: bool = False) -> str:
    code = f"#,##0.{'0' * decimals}" if decimals else "#,##0"
    return f"{code}%" if percent else code


class Sheet:
    """A worksheet. XlsxWriter gives its classes no types."""

    def __init__(self, book: Any, name: str) -> None:
        self.page: Any = book.add_worksheet(name)
        self._book = book
        self._formats: dict[tuple[tuple[str, object], ...], Any] = {}
        self.page.set_landscape()
        self.page.fit_to_pages(1, 0)

    def write(self, row: int, column: int, cell: Cell, style: Style, span: int = 1) -> None:
        if span > 1:
            self.page.merge_range(row, column, row, column + span - 1, "", self._format(style))
        if isinstance(cell, Formatted):
            shown = self._format({**style, "num_format": cell.code})
            if isinstance(cell.value, date):
                self.page.write_datetime(row, column, cell.value, shown)
            else:
                self.page.write_number(row, column, cell.value, shown)
        elif cell:
            self._write_text(row, column, _fitted(printable(cell)), style)
        elif style:
            self.page.write_blank(row, column, None, self._format(style))

    def _write_text(self, row: int, column: int, text: str, style: Style) -> None:
        # The prefix keeps it text even after someone edits the cell.
        shown = self._format({**style, "quote_prefix": True})
        if text.startswith("<r>"):  # XlsxWriter would take it for its own markup, unless in pieces
            self.page.write_rich_string(row, column, text[0], text[1], text[2:], shown)
        else:
            self.page.write_string(row, column, text, shown)

    def _format(self, style: Style) -> Any:
        key = tuple(style.items())
        if key not in self._formats:
            self._formats[key] = self._book.add_format(style)
        return self._formats[key]


def _fitted(text: str) -> str:
    """The text, cut to what an Excel cell holds. Excel counts its length in UTF-16."""
    encoded = text.encode("utf-16-le")
    if len(encoded) <= 2 * MOST_CHARACTERS:
        return text
    return encoded[: 2 * (MOST_CHARACTERS - len(CUT))].decode("utf-16-le", "ignore") + CUT
