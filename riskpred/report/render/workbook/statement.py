"""The roll-forward's sheet, laid out like the note in a financial statement."""

from riskpred.report.field.portfolio import close, phrases
from riskpred.report.render.workbook.cells import Formatted, Sheet, Style
from riskpred.results.field.portfolio import PortfolioDocument

NAME, CONTENT = "Roll-forward", "The reserve’s movements, as a note for the accounts"
ACCOUNTING = "#,##0.00_);(#,##0.00)"
HEADING: Style = {"bold": True, "bottom": 1}
TOTAL: Style = {"bold": True, "top": 1, "bottom": 6}  # a single rule above, and a double one below
NOTE: Style = {"text_wrap": True, "valign": "top", "font_color": "#555555"}


def write_statement(sheet: Sheet, document: PortfolioDocument) -> None:
    sheet.page.hide_gridlines(2)
    sheet.page.set_portrait()
    sheet.page.set_column(0, 0, 58)
    sheet.page.set_column(1, 1, 22)
    sheet.write(0, 0, "Warranty reserve", {"bold": True, "font_size": 16})
    sheet.write(1, 0, document["title"], {})
    row, header = 3, phrases.cost_header(document, "Amount")
    for section in close.statement(document):
        sheet.write(row, 0, section.title, HEADING)
        sheet.write(row, 1, header, {**HEADING, "align": "right"})
        for label, amount in section.lines:
            row += 1
            sheet.write(row, 0, label, {"indent": 1})
            sheet.write(row, 1, Formatted(amount, ACCOUNTING), {})
        sheet.write(row + 1, 0, section.total[0], {"bold": True})
        sheet.write(row + 1, 1, Formatted(section.total[1], ACCOUNTING), TOTAL)
        row += 3
    for said in (close.MEANINGS, *close.doubts(document)):
        sheet.write(row, 0, said, NOTE, span=2)
        sheet.page.set_row(row, 15 * (len(said) // 75 + 1))
        row += 1
