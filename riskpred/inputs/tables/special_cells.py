"""A workbook's errors, merged cells, durations and hidden rows, where a table uses them."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from riskpred.errors import InputError, Problems
from riskpred.inputs.tables.headers import as_text, is_number
from riskpred.inputs.tables.layout import Layout
from riskpred.inputs.tables.sheet import Sheet
from riskpred.inputs.tables.table import Table
from riskpred.inputs.tables.units import length_in_days
from riskpred.inputs.tables.workbook_marks import UNCOMPUTED
from riskpred.notices import Notice, Remedy, listed, quoted
from riskpred.results import wording
from riskpred.stats.arrays import Ints

NOT_AVAILABLE = "#N/A"  # what a look-up gives for a unit with no claim; it is missing in text too


def cell_name(row: int, column: int) -> str:
    """As a spreadsheet shows it, such as B4; the column is counted from 0."""
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters = chr(ord("A") + letter) + letters
        column -= 1
    return f"{letters}{row}"


def check_faults(sheet: Sheet, rows: Ints, columns: Collection[int]) -> None:
    """Refuse errors and formulas with no result, in these rows of these columns."""
    found = [
        (row, column, fault)
        for (row, column), fault in sheet.faults.items()
        if column in columns and fault != NOT_AVAILABLE
    ]
    among = set(rows.tolist()) if found else set()
    found = sorted(fault for fault in found if fault[0] in among)
    problems = Problems()
    problems.extend((_fault(sheet, *fault) for fault in found), len(found))
    problems.raise_any()


def _fault(sheet: Sheet, row: int, column: int, fault: str) -> Notice:
    place = sheet.column_place(column).at_row(row)
    cell = f"cell {cell_name(row, column)}" + (f" ({place.column})" if place.column else "")
    if fault == UNCOMPUTED:
        return Notice.at(
            place,
            f"{cell} holds a formula whose result was never worked out.",
            "Open the workbook in Excel, enable editing, and save it.",
        )
    return Notice.at(place, f"{cell} holds {fault}.", "Mend its formula, or type the value.")


def check_merged(table: Table) -> None:
    """Check the merged cells.

    A label holds for each of its rows, but a count or a record may not.
    """
    sheet = table.sheet
    if not sheet.filled:
        return
    copied = {
        role: np.isin(table.rows, sheet.filled.get(position, []))
        for role, position in table.positions.items()
    }
    for role in table.layout.counts:
        if role in table:
            wrong = np.flatnonzero(copied[role] & table.columns[role].map(is_number, bool))
            if len(wrong):
                row = int(wrong[0])
                raise InputError.at(
                    table.place_of(row, role),
                    f"{table.describe_cell(role, row)} in a cell merged with the one above, so "
                    "it may count for each row or for all together.",
                    "Unmerge it, and give each row its own share.",
                )
    own = [~copied[role] & ~table.columns[role].blank for role in copied]
    repeats = np.flatnonzero(np.any(list(copied.values()), axis=0) & ~np.any(own, axis=0))
    if len(repeats):
        raise InputError.at(
            table.place_of(int(repeats[0])),
            "every cell that is used is merged with the one above, so the row may be a record "
            "of its own or part of that one.",
            "If it is its own, unmerge the cells and fill them in; if not, delete the row.",
        )


def with_durations(sheet: Sheet, layout: Layout, roles: dict[str, int]) -> Sheet:
    """The sheet with the durations in the layout's measures as numbers of its unit."""
    for role in layout.measures:
        position = roles.get(role, -1)
        if not (durations := sheet.durations.get(position)):
            continue
        header = as_text(sheet.header[position])
        place = sheet.column_place(position)
        length = length_in_days(layout.unit)
        if length is None:
            raise InputError.at(
                place.at_row(min(durations)),
                f"{header} holds durations, but {layout.unit_key} is {quoted(layout.unit)}, "
                "which is no length of time.",
                Remedy(
                    "Choose hour, day or another, and give the other figures in that unit.",
                    keys=(layout.unit_key,),
                ),
            )
        cells = sheet.columns[position].copy()
        for i, cell in enumerate(cells):
            row = sheet.header_row + 1 + i
            if row in durations:
                cells[i] = float(f"{durations[row] / length:.12g}")
            elif is_number(cell) and cell != 0:
                raise InputError.at(
                    place.at_row(row),
                    f"{header} is the plain number {quoted(cell)} among durations, so its unit "
                    "is unclear.",
                    "Type it as a duration too, such as 36:00:00 for 36 hours.",
                )
        columns = [cells if i == position else other for i, other in enumerate(sheet.columns)]
        note = f"the durations in {header} converted to the unit {layout.unit}"
        sheet = replace(sheet, columns=columns, notes=(*sheet.notes, note))
    return sheet


def warn_of_hidden_and_missing(table: Table) -> None:
    """Warn of hidden rows and of failed look-ups among the table's rows."""
    sheet = table.sheet
    if sheet.hidden_rows and len(hidden := np.intersect1d(table.rows, sheet.hidden_rows)):
        table.warn(
            "hidden_rows",
            f"{table.name} has {wording.counted(len(hidden), 'row')} hidden or filtered out "
            f"({listed(hidden.tolist(), 5)}). Hidden rows are read like the others.",
            "To keep them, unhide them.",
            "To leave them out, delete them.",
            table.block.asks("Or choose rows by a column.", "where"),
            place=table.place.at_row(hidden[0]),
        )
    used = set(table.positions.values())
    cells = [at for at, fault in sheet.faults.items() if fault == NOT_AVAILABLE and at[1] in used]
    among = set(table.rows.tolist()) if cells else set()
    if cells := [at for at in cells if at[0] in among]:
        table.warn(
            "not_available",
            f"{table.name} has {NOT_AVAILABLE} in {wording.counted(len(cells), 'cell')}, first in "
            f"{cell_name(*min(cells))}, which was read as empty.",
            "If a look-up failed, mend it.",
            place=sheet.column_place(min(cells)[1]).at_row(min(cells)[0]),
        )
