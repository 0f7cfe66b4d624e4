"""A Nevada chart's cells, with a row for each shipment whatever the shape of its file."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from riskpred.errors import InputError
from riskpred.inputs.field.grouping import Grouping
from riskpred.inputs.field.nevada.transposed import TurnedTable
from riskpred.inputs.field.records import Origins
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.tables.headers import as_text
from riskpred.inputs.tables.reader import Reader
from riskpred.inputs.tables.resolver import Layout
from riskpred.inputs.tables.sheet import Sheet
from riskpred.inputs.tables.table import Table
from riskpred.inputs.tables.where import WhereValues
from riskpred.notices import Notice, Place, Remedy, quoted
from riskpred.stats.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Chart:
    table: Table  # a row for each shipment
    labels: list[Any]  # empty if the chart has no label column
    headers: list[Any]
    roles: list[str]  # under which `source` keeps each period's returns
    units: Floats
    returns: Floats  # [row, column]; not a number where blank
    grouping: Grouping
    source: Table  # the table that holds the cells
    source_rows: Ints  # each cell's row in it; -1 if it has none
    layout: Literal["calendar", "age"] | None = None  # if a header says so

    @property
    def names(self) -> tuple[str, ...]:
        """The shipments' names: their labels, or else their numbers."""
        return tuple(map(as_text, self.labels or range(1, len(self.table) + 1)))

    @property
    def is_long(self) -> bool:
        return "period" in self.source

    def note(self, phrase: str) -> None:
        self.table.account.setdefault("notes", []).append(phrase)

    def header_place(self, column: int) -> Place:
        if isinstance(self.table, TurnedTable):
            return self.table.row_place(self.roles[column])
        if self.is_long:
            return self.source.first_cell(
                {"period": np.isin(np.arange(len(self.source)), self.source_rows[:, column])}
            )
        return self.table.place.at_column(as_text(self.headers[column]))

    def cell_problem(self, row: int, column: int, *remedies: Remedy | str) -> Notice:
        source_row = int(self.source_rows[row, column])
        if source_row >= 0:
            return self.source.cell_problem(self.roles[column], source_row, *remedies)
        return Notice.at(
            self.table.place_of(row, "batch"),
            f"the shipment {quoted(self.names[row])} has no row for the period "
            f"{quoted(as_text(self.headers[column]))}.",
            *remedies,
        )

    def flag_cells(self, wrong: Bools, *remedies: Remedy | str) -> None:
        """Flag the first wrong cell of each row that has no problem yet."""
        self.table.flag(
            np.asarray(wrong.any(axis=1) & ~self.table.flagged),
            lambda i: self.cell_problem(i, int(np.argmax(wrong[i])), *remedies),
        )

    def origins(self, rows: Ints, columns: Ints) -> Origins:
        if isinstance(self.table, TurnedTable):
            return self.table.origins(rows, self.roles, columns)
        return Origins.of(self.source, self.source_rows[rows, columns], self.roles, columns)


def chosen_rows(
    spec: DataSpec, reader: Reader, sheet: Sheet, layout: Layout, roles: dict[str, int]
) -> Table:
    reader.where_values = WhereValues()
    table = reader.table(sheet, layout, roles, spec.data.where)
    reader.where_values.check(spec.data.where)
    if not spec.scopes and not any(condition.has_range for condition in table.conditions):
        reason = "a chart's periods follow from the spacing of its dates"
        table.block.refuse(table.place, reason, "date_precision")
    table = reader.selected(table)
    if not len(table):
        raise InputError.about(
            table.place, f"{table.name} has no rows of data.", "Add one for each shipment."
        )
    return table


def returns_in(table: Table, role: str) -> Floats:
    """A column's returns. A refused cell is 0, so that it is not taken for a blank as well."""
    counts = table.counts(role, optional=True)
    return np.where(table.missing(role) | (counts >= 0), counts, 0.0)


def shipment_labels(table: Table) -> list[Any]:
    if "batch" not in table:
        return []
    table.flag_cells(table.columns["batch"].blank, "batch", "Label every shipment.")
    return [table.columns["batch"].at(i) for i in range(len(table))]


def grouping_of(spec: DataSpec, table: Table, roles: dict[str, int]) -> Grouping:
    if "batch" in roles:  # the label is the date too
        roles = roles | {"ship_date": roles["batch"], "start_date": roles["batch"]}
    return Grouping.of(spec, table, roles)
