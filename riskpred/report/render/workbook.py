"""report.xlsx: page one, then a sheet for each table."""

import io
import math
from datetime import datetime

from xlsxwriter import Workbook

from riskpred.report.pages import report_pages
from riskpred.report.render.workbook_cells import HEADER, Formatted, Sheet, Style
from riskpred.report.render.workbook_columns import Column, columns
from riskpred.report.render.workbook_summary import Summary
from riskpred.report.render.workbook_words import SHEETS
from riskpred.results.document import SavedDocument
from riskpred.results.tables import tables

MOST_ROWS = 1_048_574  # Excel's limit, less the header and a line that says what is missing
CREATED = datetime(2000, 1, 1)  # the clock's time would make two equal results differ
NARROWEST, WIDEST = 12, 60


def workbook_bytes(document: SavedDocument) -> bytes:
    stream = io.BytesIO()
    book = Workbook(stream, {"in_memory": True})
    book.set_properties({"created": CREATED})
    summary = Summary(Sheet(book, "Summary"))
    contents = []
    for table, rows in tables(document).items():
        if not rows:
            continue
        name, content = SHEETS[table]
        sheet = Sheet(book, name)
        _write_table(sheet, columns(document, table, rows[:MOST_ROWS]))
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
