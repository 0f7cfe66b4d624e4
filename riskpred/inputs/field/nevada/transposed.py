"""A chart with a column for each shipment, turned so that it has a row for each."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from riskpred.config.data import Nevada
from riskpred.errors import InputError
from riskpred.inputs.field.nevada import words
from riskpred.inputs.field.records import Origins
from riskpred.inputs.tables.column import trimmed
from riskpred.inputs.tables.headers import as_text, comparable
from riskpred.inputs.tables.numbers import is_missing, parse_number
from riskpred.inputs.tables.sheet import Sheet
from riskpred.inputs.tables.table import Table
from riskpred.notices import Place
from riskpred.stats.arrays import Ints

TOP_ROWS = 3  # the row of units is looked for in so many
SAMPLE_ROWS = 200


@dataclass(frozen=True)
class Turned:
    sheet: Sheet
    file_rows: Ints  # for each of the sheet's columns
    file_headers: list[str]  # for each of its rows


@dataclass(frozen=True, kw_only=True)
class TurnedTable(Table):
    """A table that was turned, whose problems are placed at the cells of the file."""

    turned: Turned

    @classmethod
    def of(cls, table: Table, turned: Turned) -> "TurnedTable":
        return cls(
            **{item.name: getattr(table, item.name) for item in fields(table)}, turned=turned
        )

    def row_place(self, role: str) -> Place:
        return self.place.at_row(self.turned.file_rows[self.positions[role]])

    def place_of(self, row: int, role: str | None = None) -> Place:
        header = self.turned.file_headers[self.rows[row] - self.sheet.header_row - 1]
        return self.row_place(role if role and role in self else "batch").at_column(header)

    def origins(self, rows: Ints, roles: list[str], role_index: Ints) -> Origins:
        file_rows = self.turned.file_rows[[self.positions[role] for role in roles]]
        shipments = self.rows[rows] - self.sheet.header_row - 1
        return Origins(self.place, file_rows[role_index], shipments, [*self.turned.file_headers])


def turn(sheet: Sheet, block: Nevada) -> Turned | None:
    """The sheet with a row for each shipment; None if it has that already."""
    used = [
        i
        for i, cells in enumerate(sheet.columns)
        if sheet.header[i] != "" or any(trimmed(cell) != "" for cell in cells[:SAMPLE_ROWS])
    ]
    if block.transposed is False or len(used) < 2 or not len(sheet.columns[0]):
        return None
    if not block.transposed and not _says_so(sheet, used):
        _refuse_if_it_looks_so(sheet, used, block)
        return None
    if sheet.joined:
        raise InputError.about(
            sheet.place,
            f"{sheet.name} has a column for each shipment, so its parts cannot be set one beneath "
            "another.",
            "Paste them into one chart.",
        )
    grid = np.array([[trimmed(cell) for cell in sheet.columns[i]] for i in used], dtype=object)
    rows = np.flatnonzero((grid != "").any(axis=0))
    if not len(rows):
        return None
    grid = grid[:, rows]
    corner = sheet.header[used[0]]
    if corner == "" or not words.is_number(grid[0, 0]):
        names, grid, used = list(grid[0]), grid[1:], used[1:]
    else:
        names = ["units", *map(str, range(1, len(rows)))]
    # The units go first, wherever their row is.
    named = [comparable(name) == comparable(block.columns.get("units", "units")) for name in names]
    at = int(np.argmax(named if any(named) else [words.means_units(name) for name in names]))
    if "units" not in block.columns:
        names[at] = "units"
    order = [at, *(i for i in range(len(names)) if i != at)]
    headers = [sheet.header[i] for i in used]
    years = words.years_in(headers)
    labels = np.array(years or list(map(words.date_in, headers)), dtype=object)
    unit_of_labels = corner if comparable(corner) in words.LABEL_WORDS else "shipment"
    turned = replace(
        sheet,
        header=["year" if years else unit_of_labels, *(names[i] for i in order)],
        columns=[labels, *(grid[:, i] for i in order)],
    )
    file_rows = sheet.header_row + np.concatenate([[0], rows[order] + 1])
    return Turned(turned, file_rows, list(map(as_text, headers)))


def _says_so(sheet: Sheet, used: list[int]) -> bool:
    """Whether a row is labelled as the units, or every header is like 'Shipped 2010'."""
    headers = [as_text(sheet.header[i]) for i in used]
    if all(
        words.names_a_period(header) and words.means_units(header.split()[0].rstrip("0123456789"))
        for header in headers
    ):
        return True
    if any(map(words.means_units, headers[1:4])):
        return False
    first = sheet.columns[used[0]]
    return any(
        words.means_units(trimmed(first[row]))
        and all(words.is_number(trimmed(sheet.columns[i][row])) for i in used[1:3])
        for row in {*range(min(TOP_ROWS, len(first))), len(first) - 1}
    )


def _refuse_if_it_looks_so(sheet: Sheet, used: list[int], block: Nevada) -> None:
    """Refuse a chart whose units exceed their returns down the columns, but not along the rows."""
    if len(used) < 4 or block.columns or any(words.means_units(sheet.header[i]) for i in used):
        return
    cells = np.array([list(map(_count, sheet.columns[i][:SAMPLE_ROWS])) for i in used[1:]])
    top, below = cells[:, 0], cells[:, 1:]
    if below.any() and (top > below.sum(axis=1)).all() and top[0] < top[1:].sum():
        raise InputError.at(
            sheet.place.at_row(sheet.header_row + 1),
            "this row looks like the units shipped, with a column for each shipment.",
            sheet.block.sets("Read a shipment from each column.", transposed=True),
            sheet.block.sets("Read a shipment from each row.", transposed=False),
        )


def _count(cell: Any) -> float:
    cell = trimmed(cell)
    return 0.0 if is_missing(cell) else parse_number(cell, ".")
