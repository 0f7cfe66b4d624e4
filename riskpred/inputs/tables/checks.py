"""Checks of a table as it is read: its headers' units, rows with no data, and special cells."""

import re
from collections.abc import Collection
from functools import partial

import numpy as np

from riskpred.errors import InputError
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.headers import (
    as_text,
    comparable,
    is_number,
    split_unit,
    unit_among_words,
    unit_named,
)
from riskpred.inputs.tables.sheet import Sheet
from riskpred.inputs.tables.table import Table
from riskpred.inputs.tables.workbook.marks import UNCOMPUTED
from riskpred.notices import Notice, Place, Remedy, listed, quoted
from riskpred.results import wording
from riskpred.stats.arrays import Bools, Ints

# --------------------------------------------------------------------------------------------------
# A column whose header states one unit must not be read in another.


def check_units(table: Table) -> None:
    """Check the headers' units: a plain conflict is an error, and a possible one a question."""
    given = table.layout.unit
    ours = unit_named(given)
    key = table.layout.unit_key
    headers = [table.headers[role] for role in table.layout.measures if role in table]
    for header in headers if given else []:
        _, stated = split_unit(header)
        unit = stated or unit_among_words(header)
        if unit in (None, ours) or (not ours and comparable(given) in comparable(header)):
            continue
        if not ours and unit == unit_among_words(given) and not any(map(str.isdigit, given)):
            continue  # operating hours
        conflict = (
            f"{quoted(header)} names the unit {unit}, but the analysis is in {quoted(given)}."
        )
        remedies = (
            Remedy(
                f"Change the unit to {unit}, and give the other figures in it too.", keys=(key,)
            ),
            "Or convert the column, and correct its header.",
        )
        if stated and ours:
            raise InputError.at(table.sheet.header_place.at_column(header), conflict, *remedies)
        finding = f"In {table.name}, {conflict} Nothing was converted."
        tell = table.ask if ours else table.warn  # with no unit of ours, nothing can disagree
        tell("header_unit", finding, *remedies, place=table.place.at_column(header))


# --------------------------------------------------------------------------------------------------
# Rows that hold no data: empty ones, repeated headers, totals and closing notes.

SUM = r"(grand |sub-?)?(totals?|totale|sum|summe|gesamt(ergebnis|summe)?)"
SOME_SUM = re.compile("total|sum|gesamt", re.IGNORECASE)
PERIOD = r"(\w{1,3}[- ])?\d[-/\dq]*"
NOTE = re.compile(r"^#|[^\W\d]{3}.* .*\w|^[-=_]{3}")


def total_label(totalled: tuple[str, ...]) -> re.Pattern[str]:
    """What a total is called: the word alone, or beside a period or one of these words."""
    of_what = "|".join([*map(re.escape, totalled), "g[eé]n[eé]ral", PERIOD])
    return re.compile(rf"(({of_what}) )?{SUM}( ({of_what}))?\s*:?", re.IGNORECASE)


def row_kinds(sheet: Sheet, table: Table) -> dict[str, Bools]:
    """The rows that hold no data, by the reason."""
    is_total = total_label(table.layout.totalled).fullmatch
    doubted = np.zeros(len(table), dtype=bool)
    for column in table.columns.values():
        doubted |= column.blank
        # Among so many values, a total's row shows in the other columns too.
        if len(column.values) < 100_000 and SOME_SUM.search(" ".join(map(str, column.values))):
            doubted |= column.map(lambda cell: isinstance(cell, str) and bool(is_total(cell)), bool)
    for merged in sheet.filled.values():
        doubted |= np.isin(table.rows, merged)
    rows = np.flatnonzero(doubted)
    filled, label = _count_and_first(sheet, rows)

    def among_all(found: Bools) -> Bools:
        every = np.zeros(len(table), dtype=bool)
        every[rows] = found
        return every

    empty = among_all(filled == 0)
    header = np.ones(len(table), dtype=bool)
    for role, column in sorted(table.columns.items(), key=lambda item: len(item[1].values)):
        if header.any():
            header &= (column.values == table.headers[role])[column.codes]
    total = among_all(label.map(lambda cell: bool(is_total(as_text(cell))), bool))
    wordy = label.map(lambda cell: bool(NOTE.search(as_text(cell))), bool)
    words_alone = among_all((filled == 1) & wordy) & ~total
    # Such words are a note only beneath all the data, with a row between.
    data = np.flatnonzero(~(empty | header | total | words_alone))
    note = np.zeros(len(table), dtype=bool)
    for _, own in table.parts if len(table.columns) > 1 else ():
        if above := np.searchsorted(data, own.stop):
            note[own] = words_alone[own] & (table.rows[own] > table.rows[data[above - 1]] + 1)
    return {"empty": empty, "repeated header": header, "total": total, "note": note}


def _count_and_first(sheet: Sheet, rows: Ints) -> tuple[Ints, Column]:
    """For each of these rows, how many cells are filled, and the first that is."""
    filled = np.zeros(len(rows), dtype=int)
    first = np.full(len(rows), "", dtype=object)
    for position, cells in enumerate(sheet.columns):
        own = cells[rows]
        if position in sheet.filled:  # a merged label must not hide the word Total beside it
            own[np.isin(sheet.header_row + 1 + rows, sheet.filled[position])] = ""
        column = Column.of(own)
        first = np.where(filled == 0, column.values[column.codes], first)
        filled += ~column.blank
    return filled, Column.of(first)


def flag_overflow(sheet: Sheet, table: Table, data: Bools) -> None:
    """A cell to the right of the last header usually means that a value was split in two."""
    last = max(i for i, cell in enumerate(sheet.header) if cell != "")
    if sheet.separator is None or last + 1 == len(sheet.columns):
        return
    beyond = [Column.of(cells) for cells in sheet.columns[last + 1 :]]

    def problem(i: int) -> Notice:
        stray = [column.at(i) for column in beyond if column.at(i) != ""]
        separator = sheet.part_at(table.rows[i]).separator
        return Notice.at(
            table.place_of(i),
            f"{listed(stray)} lies beyond the last header.",
            f"Put quotes around any value that holds {separator!r}. Only if this is a "
            "column of its own, name it in the header.",
        )

    table.flag(data & ~np.all([column.blank for column in beyond], axis=0), problem)


# --------------------------------------------------------------------------------------------------
# A workbook's errors, merged cells and hidden rows, where a table uses them.

NOT_AVAILABLE = "#N/A"  # what a look-up gives for a unit with no claim; it is missing in text too
NOT_YET = ("failure_date", "end_date", "report_date")  # which a running unit does not have
STARTS = ("start_date", "ship_date")


def cell_name(sheet: Sheet, row: int, column: int) -> str:
    """A cell as its own workbook shows it, such as B4; the column is counted from 0."""
    column = sheet.part_at(row).positions[column]
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters = chr(ord("A") + letter) + letters
        column -= 1
    return f"{letters}{sheet.place_at(row).row}"


def flag_faults(table: Table, rows: Ints, columns: Collection[int]) -> None:
    """Record the errors and formulas with no result, in these rows of these columns."""
    sheet = table.sheet
    found = [
        (row, column, fault)
        for (row, column), fault in sheet.faults.items()
        if column in columns and fault != NOT_AVAILABLE and row not in table.faulty
    ]
    if not found:
        return
    among = set(rows.tolist())
    found = sorted(fault for fault in found if fault[0] in among)
    table.problems.extend((_fault(sheet, *fault) for fault in found), len(found))
    table.faulty.update(row for row, _, _ in found)
    table.flagged[np.isin(table.rows, list(table.faulty))] = True


def _fault(sheet: Sheet, row: int, column: int, fault: str) -> Notice:
    place = sheet.place_at(row, as_text(sheet.header[column]))
    cell = f"cell {cell_name(sheet, row, column)}" + (f" ({place.column})" if place.column else "")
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

    def merged_count(role: str, row: int) -> Notice:
        return Notice.at(
            table.place_of(row, role),
            f"{table.describe_cell(role, row)} in a cell merged with the one above, so it may "
            "count for each row or for all together.",
            "Unmerge it, and give each row its own share.",
        )

    for role in table.layout.counts:
        if role in table:
            wrong = copied[role] & table.columns[role].map(is_number, bool)
            table.flag(wrong, partial(merged_count, role))
    own = [~copied[role] & ~table.columns[role].blank for role in copied]
    table.flag(
        np.any(list(copied.values()), axis=0) & ~np.any(own, axis=0) & ~table.flagged,
        lambda row: Notice.at(
            table.place_of(row),
            "every cell that is used is merged with the one above, so the row may be a record "
            "of its own or part of that one.",
            "If it is its own, unmerge the cells and fill them in; if not, delete the row.",
        ),
    )


def check_hidden_and_missing(table: Table) -> None:
    """Ask about hidden rows and failed look-ups among the table's rows."""
    sheet = table.sheet
    if sheet.hidden_rows and len(hidden := np.intersect1d(table.rows, sheet.hidden_rows)):
        shown = ", ".join(map(sheet.row_name, hidden[:5])) + ", ..." * (len(hidden) > 5)
        table.ask(
            "hidden_rows",
            f"{table.name} has {wording.counted(len(hidden), 'row')} hidden or filtered out "
            f"({shown}). They were read like the others.",
            "To keep them, unhide them.",
            "To leave them out, delete them.",
            table.block.asks("Or choose rows by a column.", "where"),
            place=Place.first_of(map(sheet.place_at, hidden)),
        )
    failed = [at for at, fault in sheet.faults.items() if fault == NOT_AVAILABLE]
    for role, position in table.positions.items() if failed else ():
        found = np.isin(table.rows, [row for row, column in failed if column == position])
        if not found.any():
            continue
        row = int(np.argmax(found))
        said = f"{NOT_AVAILABLE} in {wording.counted(int(found.sum()), 'row')}"
        if role in NOT_YET and table.layout.name == "life_table" and not found.all():
            table.note(f"{said} of {table.headers[role]} read as empty")
            continue
        # A unit with no start counts as unsold, and so drops out.
        drops_units = role in STARTS and table.layout.name != "failures"
        matters = found.all() or (drops_units and table.is_material(found, ~found))
        first = cell_name(sheet, table.rows[row], position)
        first += f" of {table.place_of(row).table}" if sheet.joined else ""
        (table.ask if matters else table.warn)(
            "not_available",
            f"{table.headers[role]} in {table.name} is {said}, first in {first}, and was read as "
            "empty there.",
            "If a look-up failed, mend it.",
            place=table.place_of_all(np.flatnonzero(found), role),
        )
