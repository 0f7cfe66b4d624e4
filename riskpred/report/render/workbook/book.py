"""report.xlsx: page one with its figures as numbers, then a sheet for each table."""

import io
import math
from datetime import datetime

from xlsxwriter import Workbook

from riskpred.report.blocks import Block, Pages, TableBlock
from riskpred.report.pages import report_pages
from riskpred.report.render.workbook import headlines, statement
from riskpred.report.render.workbook.cells import HEADER, Cell, Formatted, Sheet, Style, number_code
from riskpred.report.render.workbook.columns import Column, columns
from riskpred.report.render.workbook.names import SHEETS
from riskpred.results.document import SavedDocument
from riskpred.results.tables import tables
from riskpred.results.wording import NONE, Worded

# --------------------------------------------------------------------------------------------------
# report.xlsx: page one, then a sheet for each table.

MOST_ROWS = 1_048_574  # Excel's limit, less the header and a line that says what is missing
CREATED = datetime(2000, 1, 1)  # the clock's time would make two equal results differ
NARROWEST, WIDEST = 12, 60


def workbook_bytes(document: SavedDocument) -> bytes:
    stream = io.BytesIO()
    book = Workbook(stream, {"in_memory": True})
    book.set_properties({"created": CREATED})
    summary = Summary(Sheet(book, "Summary"))
    contents = []
    if main := headlines.headline_columns(document):
        _write_table(Sheet(book, headlines.NAME), main)
        contents.append((headlines.NAME, headlines.CONTENT))
    if document["command"] == "portfolio" and document["roll_forward"]:
        statement.write_statement(Sheet(book, statement.NAME), document)
        contents.append((statement.NAME, statement.CONTENT))
    for table, rows in tables(document).items():
        if not (found := columns(document, table, rows[:MOST_ROWS])):
            continue
        name, content = SHEETS[table]
        sheet = Sheet(book, name)
        _write_table(sheet, found)
        if len(rows) > MOST_ROWS:
            cut = f"Only {MOST_ROWS:,} of {len(rows):,} rows fit in Excel. {table}.csv has all."
            sheet.write(MOST_ROWS + 1, 0, cut, {"bold": True})
            content = f"{content}. {cut}"
        contents.append((name, content))
    summary.write(document["title"], report_pages(document), contents)
    book.close()
    return stream.getvalue()


def _write_table(sheet: Sheet, found: list[Column]) -> None:
    """Write a table with its header in the first row, where other programs look for it."""
    lines = 1
    for index, column in enumerate(found):
        width = _width(column)
        lines = max(lines, math.ceil(len(column.header) / (width - 4)))
        sheet.page.set_column(index, index, width)
        sheet.write(0, index, column.header, {**HEADER, "align": "center"})
        style: Style = {"text_wrap": True} if width == WIDEST else {}
        for row, cell in enumerate(column.cells, start=1):
            sheet.write(row, index, cell, style)
    sheet.page.set_row(0, 15 * lines + 4)
    sheet.page.freeze_panes(1, 1)
    sheet.page.repeat_rows(0)
    sheet.page.autofilter(0, 0, len(found[0].cells), len(found) - 1)


def _width(column: Column) -> int:
    """A column's width: enough for its cells, as Excel shows a number that does not fit as ####."""
    needs = [len(column.header) // 3 + 4, *(len(word) + 2 for word in column.header.split())]
    for cell in column.cells:
        if isinstance(cell, str):
            needs.append(len(cell))
        elif isinstance(cell, Formatted) and isinstance(cell.value, int | float):
            needs.append(len(f"{cell.value:,.0f}") if abs(cell.value) < 1e12 else 0)
    return min(max(max(needs) + 2, NARROWEST), WIDEST)


# --------------------------------------------------------------------------------------------------
# The workbook's first sheet: page one, with its figures as numbers.

FIRST_WIDTH, WIDTH, ACROSS = 34, 15, 7  # in characters, and in columns
TALLEST = 409  # Excel's limit for a row, in points
TEXT: Style = {"text_wrap": True, "valign": "top"}
BOLD: Style = {**TEXT, "bold": True}
NOTE: Style = {**TEXT, "font_color": "#555555"}
URGENT: Style = {**TEXT, "bg_color": "#FDF0E0"}
RIGHT: Style = {"align": "right"}

Placed = tuple[Cell, Style, int]  # with the number of columns that it spans


class Summary:
    """The writer of the Summary sheet. It goes downwards, a row at a time."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._row = 0
        sheet.page.hide_gridlines(2)
        sheet.page.set_column(0, 0, FIRST_WIDTH)
        sheet.page.set_column(1, 40, WIDTH)

    def write(self, title: str, pages: Pages, contents: list[tuple[str, str]]) -> None:
        self._line(title, {**BOLD, "font_size": 16})
        self._line(pages.subtitle, NOTE)
        for block in pages.summary:
            if block["kind"] != "figure":
                self._row += 1
                self._block(block)
        self._row += 1
        self._line("The other sheets", BOLD)
        self._line(
            "Every number in this workbook holds all its digits, however few are shown.", NOTE
        )
        for name, content in contents:
            self._cells([(name, TEXT, 1), (content, TEXT, ACROSS - 1)])

    def _block(self, block: Block) -> None:
        if block["kind"] == "lead" or block["kind"] == "heading":
            self._line(block["text"], {**BOLD, "font_size": 12})
        elif block["kind"] == "text" or block["kind"] == "note":
            self._line(block["text"], NOTE if block["kind"] == "note" else TEXT)
        elif block["kind"] == "facts":
            for value, label in block["items"]:
                self._fact(value, label)
        elif block["kind"] == "points":
            self._list(block["title"], block["items"], URGENT if block["urgent"] else TEXT)
        elif block["kind"] == "warnings":
            self._list("Warnings", block["items"], URGENT)
        elif block["kind"] == "table":
            self._table(block)
        elif block["kind"] == "cards":
            for card in block["items"]:
                lines = [card["flag"], *card["lines"], *card["warnings"]]
                self._list(card["title"], lines, TEXT)

    def _fact(self, value: str, label: str) -> None:
        """Write a fact's label, then its number and currency, or the ends of its interval."""
        estimate, lower, upper = _parts(value)
        cells = [estimate, value.unit if isinstance(value, Worded) else None]
        if lower and upper:
            cells = [lower, "to", upper]
        elif lower or upper:
            cells = [value]
        styles = ({**BOLD, **RIGHT}, TEXT, {**BOLD, **RIGHT})
        self._cells([(label, TEXT, 1), *zip(cells, styles, (1, 1, 1), strict=False)])

    def _list(self, title: str, items: list[str], style: Style) -> None:
        self._line(title, {**style, "bold": True})
        for item in items:
            self._line(item, style)

    def _table(self, block: TableBlock) -> None:
        found: list[Column] = []
        for index, header in enumerate(block["header"]):
            said = [row[index] for row in block["rows"]]
            found += (
                [Column(header, [*said])]
                if index < block["words"]
                else _number_columns(header, said)
            )
        spans = [1] * len(found)
        if block["words"] >= len(found):  # only words, which need the room
            spans[-1] = max(ACROSS - len(found) + 1, 1)
        sides = [{} if i < block["words"] else RIGHT for i in range(len(found))]
        placed = list(zip(found, sides, spans, strict=True))
        if any(block["header"]):
            self._cells([(x.header, {**HEADER, **side}, span) for x, side, span in placed])
        for row in range(len(block["rows"])):
            self._cells([(x.cells[row], {**TEXT, **side}, span) for x, side, span in placed])

    def _line(self, text: str, style: Style) -> None:
        if text:
            self._cells([(text, style, ACROSS)])

    def _cells(self, cells: list[Placed]) -> None:
        """Write a row of cells and set its height, which Excel does not fit to merged cells."""
        column, height = 0, 15.0
        for cell, style, span in cells:
            self._sheet.write(self._row, column, cell, style, span)
            if isinstance(cell, str):
                size = {"font_size": 11, **style}["font_size"]
                assert isinstance(size, int)
                width = (WIDTH if column else FIRST_WIDTH) + WIDTH * (span - 1)
                lines = sum(math.ceil(len(x) * size / 10.5 / width) for x in cell.split("\n"))
                height = max(height, lines * size * 1.4)
            column += span
        self._sheet.page.set_row(self._row, min(height, TALLEST))
        self._row += 1


def _number_columns(header: str, said: list[str]) -> list[Column]:
    """A table's column as the sheet's: one for the estimates and one for each end of an interval.

    Those that would be empty are left out.
    """
    parts = zip(("", ", lower", ", upper"), zip(*map(_parts, said), strict=True), strict=False)
    found = [Column(header + ending, list(cells)) for ending, cells in parts if any(cells)]
    return found or [Column(header, [None] * len(said))]


def _parts(said: str) -> tuple[Cell, Cell, Cell]:
    """A cell's estimate or text, and the lower and upper end of its interval."""
    if isinstance(said, Worded) and said.ends:
        return _cell(said.estimate), _cell(said.ends[0]), _cell(said.ends[1])
    return _cell(said), None, None


def _cell(said: str | None) -> Cell:
    """A worded number as its value, with a format that has its decimals. Text stays text."""
    if not isinstance(said, Worded) or said.decimals is None:
        return None if said == NONE else said
    if said.notation == "scientific":
        return Formatted(said.value, "0.00E+00")
    return Formatted(said.value, number_code(said.decimals, said.notation == "percent"))
