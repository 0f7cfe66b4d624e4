"""The sheet of main figures, which has as numbers what page one says in sentences."""

from riskpred.report.main_figures import Figure, lines_of
from riskpred.report.render.workbook.cells import Cell
from riskpred.report.render.workbook.columns import Column, number_cells
from riskpred.results import wording
from riskpred.results.document import SavedDocument

NAME, CONTENT = "Main figures", "The headline numbers and their intervals, each in its own cell"
HEADERS = ("Figure", "Value", "Lower end", "Upper end", "Unit", "Note")


def headline_columns(document: SavedDocument) -> list[Column]:
    """The sheet's columns, without the empty ones."""
    rows = [_row(label, x) for label, x in lines_of(document).items() if x.shown]
    found = (Column(header, [row[i] for row in rows]) for i, header in enumerate(HEADERS))
    return [column for column in found if any(column.cells)]


def _row(label: str, figure: Figure) -> list[Cell]:
    value: float | str | None = figure.value
    if isinstance(figure.said, wording.Worded):
        value = figure.said.value
    elif value is None and figure.said != wording.NONE:  # a word, such as a risk level
        value = figure.said
    numbers = number_cells([value, figure.lower, figure.upper], figure.is_share)
    note = figure.interval
    if figure.level:
        note = (
            f"{wording.level(figure.level)} interval" + ", beyond the data" * figure.is_extrapolated
        )
    if figure.span:
        note = f"{note}, within {figure.span}" if note else f"within {figure.span}"
    return [label, *numbers, figure.unit, note]
