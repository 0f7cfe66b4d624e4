"""The one table reader: from a path or DataFrame to the data rows under a matched header."""

import hashlib
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from riskpred import limits
from riskpred.config.base import TableSpec, Where
from riskpred.errors import InputError, Problems
from riskpred.files import read_bytes
from riskpred.inputs.tables import checks
from riskpred.inputs.tables.checks import check_units, flag_overflow, row_kinds
from riskpred.inputs.tables.dates import period_as_text
from riskpred.inputs.tables.durations import with_durations
from riskpred.inputs.tables.formats.read import read_sheet
from riskpred.inputs.tables.headers import as_text, is_number
from riskpred.inputs.tables.joined import in_one_spelling, joined
from riskpred.inputs.tables.profiles import profiles_of
from riskpred.inputs.tables.repeats import copies_to_leave_out
from riskpred.inputs.tables.resolver import Evidence, Layout, Resolver
from riskpred.inputs.tables.selection import meeting
from riskpred.inputs.tables.sheet import COMPLETE, Scorer, Sheet, TableBlock
from riskpred.inputs.tables.table import Table
from riskpred.inputs.tables.where import Condition, WhereValues, conditions, needed_column
from riskpred.notices import Notice, Place, Remedy, quoted, warning
from riskpred.results import wording
from riskpred.results.common import TableAccount, no_details
from riskpred.results.csv_files import as_spreadsheet_text

# Roles whose loss leaves the counts and ages as they are, or that other columns have supplied
SPARE_ROLES = ("serial", "batch", "mode", "build_date", "age", "batch_age")


@dataclass
class Reader:
    """Reads the tables of one config, and keeps the record of what it read."""

    problems: Problems = field(default_factory=Problems)
    accounts: list[TableAccount] = field(default_factory=list)
    hashes: dict[str, str] = field(default_factory=dict)
    frames: dict[str, bytes] = field(default_factory=dict)  # DataFrames, as the CSV that was read
    where_values: WhereValues = field(default_factory=WhereValues)
    freeze: date | None = None  # the last day that the data cover, if it is known

    @property
    def warnings(self) -> list[Notice]:
        return self.problems.warnings

    def warn(self, notice: Notice) -> None:
        self.problems.warn(notice)

    def fresh(self, freeze: date | None = None) -> "Reader":
        """A reader that adds to the same record of files, with problems and warnings of its own."""
        return Reader(accounts=self.accounts, hashes=self.hashes, frames=self.frames, freeze=freeze)

    def tables(self, *wanted: tuple[TableSpec, Layout], where: Where | None = None) -> list[Table]:
        """Read tables that belong together. `where` applies to each that has its columns."""
        self.where_values = WhereValues()
        found = []
        for spec, layout in wanted:
            try:
                sheet = self.sheet(spec, layout.name, partial(_score, layout, spec), layout)
                roles = Resolver.of(sheet, layout).positions(sheet)
                found.append(self.table(sheet, layout, roles, where or {}))
            except InputError as error:
                self.problems.add_error(error)
        if len(found) < len(wanted):
            raise self.problems.error()
        self.where_values.check(where or {})
        return found

    def sheet(
        self, spec: TableSpec, key: str, score: Scorer, layout: Layout | None = None
    ) -> Sheet:
        """The cells of all the table's files. A `layout` lets a lone column lack its header."""
        sheets, problems = [], Problems()
        for source, name in enumerate(_file_names(spec)):
            try:
                sheet = self._one_sheet(TableBlock(key, spec, source), name, score)
                sheets.append(self._with_header(sheet, spec, layout) if layout else sheet)
            except InputError as error:
                if len(spec.sources) == 1:
                    raise
                problems.add_error(error)
        problems.raise_any()
        return joined(sheets, TableBlock(key, spec), score) if len(sheets) > 1 else sheets[0]

    def _one_sheet(self, block: TableBlock, name: str, score: Scorer) -> Sheet:
        spec, key = block.spec, block.name
        path = spec.sources[block.source][0]
        if isinstance(path, str):
            file = Place(name)
            remedy = "Remove unused columns, or replace equal rows by one with a `count`."
            content = read_bytes(Path(path), file, limits.TABLE_BYTES, remedy)
        else:
            file = Place(f"the {key} DataFrame")
            block.refuse(file, "the table is a DataFrame", "sheet", "encoding", "separator")
            content = self.frames[key] = _frame_as_csv(spec.file)
        digest = hashlib.sha256(content).hexdigest()
        hashed = f"{key} ({name})" if isinstance(spec.file, list) else key
        if self.hashes.setdefault(hashed, digest) != digest:  # a sweep over files
            self.hashes[f"{key} ({path})"] = digest
        sheet = read_sheet(content, file, block, score)
        for notice in sheet.warnings:
            self.warn(notice)
        return sheet

    def _with_header(self, sheet: Sheet, spec: TableSpec, layout: Layout) -> Sheet:
        """The sheet, with a header added to a lone column of numbers, if that is all it needs."""
        needed = [role for roles in layout.required for role in roles]
        named = [i for i, cell in enumerate(sheet.header) if cell != ""]
        if len(needed) != 1 or len(named) != 1 or not is_number(first := sheet.header[named[0]]):
            return sheet
        if spec.columns or spec.header_row:
            if not spec.header_row:
                self.warn(
                    warning(
                        "number_as_header",
                        f"{quoted(first)} in {sheet.header_place} was read as the header, and not "
                        "as a value.",
                        sheet.block.reads(
                            "If it is a value, name no column.", **dict.fromkeys(spec.columns)
                        ),
                        sheet.block.sets(
                            "If it is the header, keep it so.", header_row=sheet.header_row
                        ),
                        place=sheet.header_place,
                    )
                )
            return sheet
        return replace(
            sheet,
            header=[needed[0] if i in named else "" for i in range(len(sheet.header))],
            header_row=sheet.header_row - 1,
            columns=[np.insert(x, 0, y) for x, y in zip(sheet.columns, sheet.header, strict=True)],
            notes=(*sheet.notes, f"no header, so every number read as a {needed[0]}"),
        )

    def table(self, sheet: Sheet, layout: Layout, roles: dict[str, int], where: Where) -> Table:
        """The sheet's data, given the position of each role's column."""
        sheet = with_durations(sheet, layout, roles, self.problems)
        asked = conditions(sheet, sheet.block.spec.where, where, roles)
        precision = sheet.block.spec.date_precision
        for name in precision if isinstance(precision, dict) else ():
            needed_column(sheet, name, roles, f"{sheet.block.key}.date_precision")
        used = roles | {condition.role: condition.column for condition in asked}
        grouped_by = sheet.positions_of(layout.grouped_by) - set(roles.values())
        taken = {*used.values(), *grouped_by}
        unused = [i for i, cell in enumerate(sheet.header) if i not in taken and cell != ""]
        size = len(sheet.columns[0])
        account: TableAccount = {
            **no_details(),
            "table": layout.name,
            "file": sheet.name,
            "header_row": 0 if sheet.joined else sheet.header_row,
            "columns": {role: as_text(sheet.header[i]) for role, i in roles.items()},
            "unused_columns": [as_text(sheet.header[i]) for i in unused],
            "rows": size,
            "left_out": {},
        }
        if grouped_by:
            account["grouped_by"] = [as_text(sheet.header[i]) for i in sorted(grouped_by)]
        notes = [*sheet.notes]
        if merged := sorted(taken.intersection(sheet.filled)):
            names = ", ".join(as_text(sheet.header[i]) for i in merged)
            notes.append(f"merged cells in {names} read for each of their rows")
        if notes:
            account["notes"] = notes
        self.accounts.append(account)
        every_row = Table(
            sheet=sheet,
            layout=layout,
            positions=used,
            columns={role: sheet.column(i) for role, i in used.items()},
            rows=sheet.header_row + 1 + np.arange(size),
            problems=self.problems,
            account=account,
            conditions=asked,
            freeze=self.freeze,
        )
        table = _data_rows(sheet, every_row)
        if not asked:  # otherwise only the rows that are chosen matter
            self._check_cells(table)
        for part, rows in table.parts if sheet.joined else ():
            counted = wording.counted(rows.stop - rows.start, "row")
            table.note(f"{counted} of data from {part.place} (header in row {part.header_row})")
        table = table.without(copies_to_leave_out(in_one_spelling(table)), "copy of an earlier row")
        _warn_of_unused(table, sorted(set(unused) - table.ignored))
        check_units(table)
        for condition in asked:
            self.where_values.add(condition, table.columns[condition.role])
        return table

    def selected(self, table: Table, may_be_empty: bool = False) -> Table:
        """The rows that `where` chooses."""
        chosen = meeting(table, table.conditions)
        limited = [condition for condition in table.conditions if not condition.lists_values]
        if limited and len(table) and not chosen.any():
            keys = ", ".join(condition.key for condition in table.conditions)
            finding = f"The filter on {keys} keeps no row of {table.name}."
            remedy = Remedy("Widen its limits.", keys=(limited[0].setting,))
            if not may_be_empty:
                self.problems.raise_any()  # an error cell may be the cause
                raise InputError.about(limited[0].place, finding, remedy)
            table.ask("where_no_rows", finding, remedy, place=limited[0].place)
        for condition in table.conditions:
            if condition.lists_values:
                _check_blanks_left_out(table, condition)
        table = table.without(~chosen, "not chosen by where")
        if table.conditions:
            self._check_cells(table)
        return table

    def _check_cells(self, table: Table) -> None:
        checks.flag_faults(table, table.rows, _used_columns(table))
        checks.check_merged(table)
        checks.check_hidden_and_missing(table)


def _check_blanks_left_out(table: Table, condition: Condition) -> None:
    """Name the rows that a filter left out for an empty cell, since some of them may belong."""
    column = table.columns[condition.role]
    blank = column.blank & ~condition.allows(column)
    if blank.any():
        keep = {condition.setting: {condition.key: [*condition.named, ""]}}
        (table.ask if table.is_material(blank, ~blank) else table.warn)(
            "where_blank",
            f"{condition.key} is empty in {wording.counted(int(blank.sum()), 'row')} of "
            f"{table.name}, which the filter left out.",
            "If an empty cell means the same as the one above, fill in every row.",
            Remedy("If all those rows belong, keep them.", keep),
            place=condition.place,
        )


def _warn_of_unused(table: Table, unused: list[int]) -> None:
    """Name each of these columns that is a likely candidate for a role that has no column."""
    resolver = Resolver(table.sheet.header, table.layout)
    profiles = profiles_of(table.sheet, table.rows)
    absent = [role for role in table.layout.columns if role not in table]
    for i in unused:
        if likely := [
            role for role in absent if resolver.guess(role, profiles[i], Evidence.LIKELY)
        ]:
            # Numbers that never recur in a long table name its rows, whatever their header.
            names_rows = likely[0] == "count" and profiles[i].distinct == profiles[i].filled > 30
            ask = likely[0] not in SPARE_ROLES and not names_rows
            table.warn_unused(profiles[i].header, likely[0], ask)


def _used_columns(table: Table) -> set[int]:
    return {*table.positions.values(), *table.sheet.positions_of(table.layout.grouped_by)}


def _data_rows(sheet: Sheet, table: Table) -> Table:
    """The table without empty rows, repeated headers, totals and closing notes."""
    kinds = row_kinds(sheet, table)
    dropped = np.any(list(kinds.values()), axis=0)
    flag_overflow(sheet, table, ~dropped)
    # A row of nothing but errors only looks empty, and one in a `where` column hides its row.
    checks.flag_faults(table, table.rows[kinds["empty"]], _used_columns(table))
    checks.flag_faults(table, table.rows[~dropped], [x.column for x in table.conditions])
    if not table.layout.required:  # its columns are known by their places, so each header counts
        checks.flag_faults(table, np.array([sheet.header_row]), range(len(sheet.header)))
        if sheet.header_row in table.faulty:
            table.problems.raise_any()
    table.account["rows"] -= int(kinds.pop("empty").sum())
    for reason, rows in kinds.items():
        table.leave_out(reason, int(rows.sum()))
    return table.without(dropped)


def _file_names(spec: TableSpec) -> list[str]:
    """Each source's file as messages name it: with as many folders as tell the files apart."""
    paths = [Path(file if isinstance(file, str) else "") for file, _ in spec.sources]
    depth = 1
    while len({path.parts[-depth:] for path in paths}) < len(set(paths)):
        depth += 1
    return [Path(*path.parts[-depth:]).as_posix() for path in paths]


def _score(layout: Layout, spec: TableSpec, row: list[Any]) -> float:
    resolver = Resolver(row, layout, spec.columns)
    return len(resolver.sure) + COMPLETE * resolver.complete


def _frame_as_csv(frame: Any) -> bytes:
    labelled = any(frame.index.names) or frame.index.dtype.kind not in "iu"
    frame = frame.reset_index(allow_duplicates=True) if labelled else frame.copy()
    for i, dtype in enumerate(frame.dtypes):
        column = frame.iloc[:, i]
        if dtype.kind == "f":  # so that a label 7 in a column with gaps does not become 7.0
            frame.isetitem(i, column.map(lambda x: repr(x).removesuffix(".0"), na_action="ignore"))
        elif isinstance(dtype, pd.PeriodDtype):
            texts = {period: period_as_text(period) for period in column.dropna().unique()}
            frame.isetitem(i, column.astype(object).map(texts))
        elif dtype.kind in "OU":
            frame.isetitem(i, column.astype(object).map(as_spreadsheet_text))
    header = [as_spreadsheet_text(str(name)) for name in frame.columns]
    return str(frame.to_csv(index=False, header=header, lineterminator="\n")).encode()
