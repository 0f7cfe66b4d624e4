"""A user's table with its columns named, and its cells checked as they are converted."""

from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from itertools import chain, pairwise

import numpy as np

from riskpred import limits
from riskpred.config.base import TableSpec
from riskpred.errors import InputError, Problems
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.dates import is_open_end
from riskpred.inputs.tables.headers import as_text
from riskpred.inputs.tables.labels import spelled_alike
from riskpred.inputs.tables.numbers import find_decimal, is_missing, looks_negative, parse_numbers
from riskpred.inputs.tables.resolver import Layout, Resolver
from riskpred.inputs.tables.sheet import Part, Sheet, TableBlock
from riskpred.inputs.tables.where import Condition
from riskpred.notices import Notice, Place, Remedy, listed, question, quoted, warning
from riskpred.results.common import TableAccount
from riskpred.stats.arrays import Bools, Floats, Ints

MATERIAL_SHARE = 0.05  # about the half-width of the interval from 1,500 failures
NEGATIVE = "It cannot be negative; correct it."
# Dropping the sign, or the row alone, would leave the cancelled units in the count.
NEGATIVE_COUNT = (
    "A count cannot be negative. If this is a credit note, a return to stock or another reversal, "
    "subtract it from the entry that it cancels, and put 0 here."
)


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    layout: Layout
    positions: dict[str, int]  # among the sheet's columns, by role
    columns: dict[str, Column]
    rows: Ints  # as the sheet numbers them. In a message, use `place_of` or `row_name`
    problems: Problems
    account: TableAccount  # what was understood, for the reconciliation
    conditions: list[Condition] = field(default_factory=list)
    called: dict[str, str] = field(default_factory=dict)  # in messages, where not by the header
    faulty: set[int] = field(default_factory=set)  # the `rows` whose error cell has been named
    freeze: date | None = None  # the last day that the data cover, if it is known

    @property
    def place(self) -> Place:
        return self.sheet.place

    @property
    def block(self) -> TableBlock:
        return self.sheet.block

    @property
    def spec(self) -> TableSpec:
        return self.block.spec

    @cached_property
    def headers(self) -> dict[str, str]:
        """The header of each role's column."""
        return {role: as_text(self.sheet.header[i]) for role, i in self.positions.items()}

    @property
    def name(self) -> str:
        return str(self.place)

    @property
    def parts(self) -> list[tuple[Part, slice]]:
        """Each file or sheet that the table was read from, with its rows."""
        parts = self.sheet.parts
        ends = [0, *np.searchsorted(self.rows, [x.start for x in parts[1:]]).tolist(), len(self)]
        return [(part, slice(*rows)) for part, rows in zip(parts, pairwise(ends), strict=True)]

    def by_file(self) -> list["Table"]:
        """A table for each of the `parts`. Rows that it flags are flagged in this one too."""
        if len(self.sheet.parts) == 1:
            return [self]
        tables = []
        for part, rows in self.parts:
            sheet = replace(self.sheet, place=part.place, separator=part.separator, joined=(part,))
            columns = {role: column[rows] for role, column in self.columns.items()}
            tables.append(replace(self, sheet=sheet, columns=columns, rows=self.rows[rows]))
            vars(tables[-1])["flagged"] = self.flagged[rows]
        return tables

    @cached_property
    def flagged(self) -> Bools:
        """The rows with a problem so far. Later checks pass over them."""
        if not self.faulty:
            return np.zeros(len(self), dtype=bool)
        return np.isin(self.rows, list(self.faulty))

    @property
    def ignored(self) -> set[int]:
        """The positions of the columns that the config sets aside."""
        return self.sheet.positions_of(self.spec.ignore)

    def is_substitute(self, role: str) -> bool:
        """Whether the role's column serves for want of a better, as Paid Date for the report's."""
        resolver = Resolver(self.sheet.header, self.layout, self.spec.columns, self.spec.ignore)
        return role in resolver.substituted

    def role_at(self, position: int) -> str | None:
        """The layout's role for this column of the sheet, if it has one."""
        roles = (role for role in self.layout.columns if self.positions.get(role) == position)
        return next(roles, None)

    def column_at(self, position: int) -> Column:
        """Any column of the sheet, in this table's rows."""
        for role, own in self.positions.items():
            if own == position:
                return self.columns[role]
        return Column.of(self.sheet.columns[position][self.rows - self.sheet.header_row - 1])

    def with_column(self, role: str, position: int) -> "Table":
        """The same rows with one more column. Rows that it flags are not flagged in this table."""
        return replace(
            self,
            positions=self.positions | {role: position},
            columns=self.columns | {role: self.column_at(position)},
        )

    def using(self, role: str, position: int) -> "Table":
        """The same rows with one more column, which the account then lists as used."""
        self.account["columns"][role] = header = as_text(self.sheet.header[position])
        if header in self.account["unused_columns"]:
            self.account["unused_columns"].remove(header)
        return self.with_column(role, position)

    def not_using(self, role: str) -> "Table":
        """The same rows without this role's column, which the account then lists as unused."""
        if role not in self:
            return self
        self.mark_unused(role)
        positions = {name: i for name, i in self.positions.items() if name != role}
        columns = {name: self.columns[name] for name in positions}
        return replace(self, positions=positions, columns=columns)

    def note(self, phrase: str) -> None:
        """Say in the table's account what was decided."""
        if phrase not in self.account.setdefault("notes", []):
            self.account["notes"].append(phrase)

    def unrecorded(self) -> "Table":
        """A copy of the table whose problems, warnings and account are not recorded."""
        return replace(self, problems=Problems(), account=deepcopy(self.account))

    def mark_unused(self, role: str) -> None:
        """Record that a column was recognised, but that another serves in its place."""
        if role in self.account["columns"]:
            self.account["unused_columns"].append(self.account["columns"].pop(role))

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def __len__(self) -> int:
        return len(self.rows)

    def without(self, dropped: Bools, reason: str | None = None) -> "Table":
        """The table without these rows. With a reason, they are counted in the account."""
        if not dropped.any():
            return self
        if reason:
            self.leave_out(reason, int(dropped.sum()))
        columns = {role: column[~dropped] for role, column in self.columns.items()}
        return replace(self, columns=columns, rows=self.rows[~dropped])

    def leave_out(self, reason: str, rows: int) -> None:
        if rows:
            left_out = self.account["left_out"]
            left_out[reason] = left_out.get(reason, 0) + rows

    def place_of(self, row: int, role: str | None = None) -> Place:
        """The place of a row, counted from 0 among this table's; with a role, of its cell."""
        header = self.headers.get(role) if role else None
        return self.sheet.place_at(self.rows[row], header)

    def place_of_all(self, rows: Iterable[int], role: str | None = None) -> Place:
        """The place of the first of these rows, which keeps the next few too."""
        return Place.first_of(self.place_of(row, role) for row in rows)

    def row_name(self, row: int) -> str:
        """A row's number after the word "row": "5", or "5 of b.csv" if there are several files."""
        return self.sheet.row_name(self.rows[row])

    def row_in_file(self, row: int) -> str:
        """A row, counted from 0 among this table's, as "row 5 of b.csv"."""
        place = self.sheet.place_at(self.rows[row])
        return f"row {place.row} of {place.table}"

    def column_place(self, role: str) -> Place:
        return self.place.at_column(self.headers[role])

    def warn(
        self, code: str, finding: str, *remedies: Remedy | str, place: Place | None = None
    ) -> None:
        """Record a warning about the table, or about this place in it."""
        self.problems.warn(warning(code, finding, *remedies, place=place or self.place))

    def ask(
        self, code: str, finding: str, *remedies: Remedy | str, place: Place | None = None
    ) -> None:
        """Record a question about the table, or about this place in it."""
        self.problems.warn(question(code, finding, *remedies, place=place or self.place))

    def is_material(self, doubted: Bools, counted: Bools) -> bool:
        """Whether the doubted rows hold enough units, beside those counted, to move an answer."""
        weights = np.ones(len(self))
        for role in self.columns.keys() & self.layout.counts:
            weights = np.fmax(weights, self.parsed(self.columns[role])[0])
        share = weights[doubted].sum() / max(weights[counted].sum(), 1)
        return bool(share > MATERIAL_SHARE)

    def warn_unused(self, header: str, role: str, ask: bool = False) -> None:
        """Record that a column which was not used may have this role."""
        meaning = role.replace("_", " ")
        (self.ask if ask else self.warn)(
            "unused_column",
            f"Column {quoted(header)} of {self.name} was not used, though it may be the {meaning}.",
            self.block.reads(f"If it is the {meaning}, use it.", **{role: header}),
            self.block.ignores("If not, set it aside.", header),
            place=self.place.at_column(header),
        )

    def flag(self, wrong: Bools, problem: Callable[[int], Notice]) -> None:
        """Record a problem for each wrong row."""
        found = np.flatnonzero(wrong)
        if self.faulty:  # an error cell is read as empty, which needs no second message
            found = found[~np.isin(self.rows[found], list(self.faulty))]
        self.flagged[found] = True
        self.problems.extend((problem(int(i)) for i in found), len(found))

    def flag_cells(self, wrong: Bools, role: str, *remedies: Remedy | str) -> None:
        self.flag(wrong, lambda i: self.cell_problem(role, i, *remedies))

    def cell_problem(self, role: str, row: int, *remedies: Remedy | str) -> Notice:
        return Notice.at(self.place_of(row, role), f"{self.describe_cell(role, row)}.", *remedies)

    def describe_cell(self, role: str, row: int) -> str:
        cell = self.columns[role].at(row)
        value = "empty" if cell == "" else quoted(as_text(cell))
        return f"{self.called.get(role, self.headers[role])} is {value}"

    def first_cell(self, found: Mapping[str, Bools]) -> Place:
        """The place of the topmost cell found in any of these columns; else the table's."""
        firsts = {role: int(np.argmax(rows)) for role, rows in found.items() if rows.any()}
        if not firsts:
            return self.place
        role = min(firsts, key=lambda role: firsts[role])
        return self.place_of_all(np.flatnonzero(found[role]), role)

    def missing(self, role: str) -> Bools:
        if role not in self:
            return np.ones(len(self), dtype=bool)
        if self.may_be_open(role):
            return self.columns[role].map(lambda x: is_missing(x) or is_open_end(x), bool)
        return self.columns[role].map(is_missing, bool)

    def may_be_open(self, role: str) -> bool:
        """Whether the column dates an end that a running unit has not reached."""
        return role in ("end_date", "report_date") and "end_date" in self.layout.dates

    @property
    def decimal(self) -> str:
        return self.decimal_with()

    def decimal_with(self, *more: str) -> str:
        """The decimal mark, by the layout's numbers and by those of these further roles."""
        return self._mark({role: self.columns[role] for role in more if role in self})

    @cached_property
    def _marks(self) -> list[str]:
        return [part.decimal for part in self.by_file()]

    def parsed(self, column: Column, role: str = "") -> tuple[Floats, str]:
        """A column's numbers by each file's decimal mark, and the mark to name for unread cells.

        Given the column's role, its own cells help to show the marks.
        """
        rows = [rows for _, rows in self.parts]
        marks = (
            self._marks
            if not role
            else [
                part._mark({role: column[own]})
                for part, own in zip(self.by_file(), rows, strict=True)
            ]
        )
        values = [parse_numbers(column[own], x) for own, x in zip(rows, marks, strict=True)]
        if len(set(marks)) > 1:
            filled = ~column.blank
            unread = [
                (np.isnan(x) & filled[own]).any() for x, own in zip(values, rows, strict=True)
            ]
            return np.concatenate(values), marks[int(np.argmax(unread))]
        return np.concatenate(values), marks[0]

    def _mark(self, more: dict[str, Column]) -> str:
        # Among several files, a stated mark is for those whose cells do not prove another.
        stated = self.spec.decimal
        if stated and not self.sheet.joined:
            return stated
        counts = {role: self.columns[role] for role in self.layout.counts if role in self}
        counted = {self.positions[role] for role in counts}
        own = {role: self.columns[role] for role in self.layout.measures if role in self}
        measures = {
            x: cells for x, cells in (own | more).items() if self.positions[x] not in counted
        }
        mark, unclear = find_decimal(
            [*measures.values()], [*counts.values()], self.sheet.separator, stated
        )
        if mark is None:
            holding = {
                role: column.map(lambda cell: unclear in str(cell), bool)
                for role, column in (measures | counts).items()
            }
            raise InputError.at(
                self.first_cell(holding),
                f"{quoted(unclear)} could have a decimal mark or a thousands separator.",
                self.block.sets("Read a point as the decimal mark.", decimal="."),
                self.block.sets("Read a comma as the decimal mark.", decimal=","),
                code="decimal_unclear",
            )
        return mark

    def numbers(self, role: str, optional: bool = False, signed: bool = False) -> Floats:
        """The column's numbers. Empty cells of an optional column are not a number."""
        return self._numbers(role, optional, None if signed else NEGATIVE)

    def _numbers(self, role: str, optional: bool, if_negative: str | None) -> Floats:
        if role not in self:
            return np.full(len(self), np.nan)
        values, _ = self.parsed(self.columns[role])
        marks = {part.place: mark for (part, _), mark in zip(self.parts, self._marks, strict=True)}
        if len(set(marks.values())) == 1:
            self.account["decimal"] = self._marks[0]
        elif commas := [str(place) for place, mark in marks.items() if mark == ","]:
            self.note(f"decimal commas in {' and '.join(commas)}")
        unread = np.isnan(values)
        if unread.any():
            if optional:
                unread &= ~self.missing(role)
            if if_negative:
                negative = unread & self.columns[role].map(looks_negative, bool)
                self.flag_cells(negative, role, if_negative)
                unread &= ~negative

            def problem(row: int) -> Notice:
                mark = marks[self.sheet.part_at(self.rows[row]).place]
                remedy = f"Give a plain number, with {mark!r} as its decimal mark."
                return self.cell_problem(role, row, remedy)

            self.flag(unread, problem)
        if if_negative:
            self.flag_cells(values < 0, role, if_negative)
        extreme = (np.abs(values) > 1e30) | ((values != 0) & (np.abs(values) < 1e-30))
        self.flag_cells(extreme, role, "Use a unit that keeps it between 1e-30 and 1e30.")
        return values

    def counts(self, role: str, optional: bool = False) -> Floats:
        """Whole numbers; 1 for every row if the column is absent."""
        if role not in self:
            return np.ones(len(self))
        values = self._numbers(role, optional, NEGATIVE_COUNT)
        other_mark = self.block.asks("Or say which mark stands before the decimals.", "decimal")
        self.flag_cells(values % 1 > 0, role, "Give a whole number.", other_mark)
        self.flag_cells(values > limits.UNITS, role, f"The limit is {limits.UNITS:,}.")
        return values

    def labels(self, role: str) -> tuple[list[str], Ints]:
        """The distinct labels in order of appearance, and each row's; -1 where it is empty."""
        if role not in self:
            return [], np.full(len(self), -1)
        index: dict[str, int] = {}
        codes = self.columns[role].map(
            lambda cell: -1 if cell == "" else index.setdefault(as_text(cell), len(index)), int
        )
        if alike := spelled_alike(index):
            others = f", and so do {listed(chain(*alike[1:]))}" if len(alike) > 1 else ""
            # A group or a lot that is split in two gives other bounds. A batch does not.
            (self.ask if role in ("group", "lot") else self.warn)(
                "labels_alike",
                f"{self.headers[role]} in {self.name} has {listed(alike[0])}, which differ only in "
                f"case, spacing or a final .0{others}. They were kept apart.",
                "If they mean the same, spell them alike.",
                place=self.first_cell({role: codes == index[alike[0][1]]}),
            )
        return list(index), codes
