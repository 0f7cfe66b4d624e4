"""Rows that hold no data: empty ones, repeated headers, totals and closing notes."""

import re

import numpy as np

from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.headers import as_text
from riskpred.inputs.tables.sheet import Sheet
from riskpred.inputs.tables.table import Table
from riskpred.notices import Notice, listed
from riskpred.stats.arrays import Bools, Ints

SUM = r"(grand |sub-?)?(totals?|totale|sum|summe|gesamt(ergebnis|summe)?)"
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
        if len(column.values) < 100_000:  # a total's row shows in the other columns too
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
    header = np.all(
        [(c.values == table.headers[role])[c.codes] for role, c in table.columns.items()], axis=0
    )
    total = among_all(label.map(lambda cell: bool(is_total(as_text(cell))), bool))
    wordy = label.map(lambda cell: bool(NOTE.search(as_text(cell))), bool)
    words_alone = among_all((filled == 1) & wordy) & ~total
    # Such words are a note only beneath all the data, with a row between.
    data = np.flatnonzero(~(empty | header | total | words_alone))
    note = np.zeros(len(table), dtype=bool)
    if len(data) and len(table.columns) > 1:
        note = words_alone & (table.rows > table.rows[data[-1]] + 1)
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
        return Notice.at(
            table.place_of(i),
            f"{listed(stray)} lies beyond the last header.",
            f"Put quotes around any value that holds {sheet.separator!r}. Only if this is a "
            "column of its own, name it in the header.",
        )

    table.flag(data & ~np.all([column.blank for column in beyond], axis=0), problem)
