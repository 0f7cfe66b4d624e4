"""The one table reader: from a path or DataFrame to the data rows under a matched header."""

import hashlib
import re
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np

from riskpred import limits
from riskpred.config.base import TableSpec
from riskpred.files import GUESSED, decode, read_bytes
from riskpred.inputs.headers import Layout, as_text, candidates, match_columns, squeeze
from riskpred.inputs.numbers import parse_numbers
from riskpred.inputs.sheet import Cells, Scorer, Sheet, read_text
from riskpred.inputs.table import Table
from riskpred.problems import Problems, listed, quoted
from riskpred.results.document import Row, warning
from riskpred.results.spreadsheet import as_spreadsheet_text
from riskpred.stats.arrays import Bools

TOTAL = re.compile(r"(grand |sub-?)?(totals?|totale|sum|summe|gesamt)\s*:?", re.IGNORECASE)


@dataclass
class Reader:
    """Reads the tables of one config, and keeps the record of what it read."""

    problems: Problems = field(default_factory=Problems)
    warnings: list[Row] = field(default_factory=list)
    accounts: list[Row] = field(default_factory=list)
    hashes: dict[str, str] = field(default_factory=dict)
    frames: dict[str, bytes] = field(default_factory=dict)  # DataFrames, as the CSV that was read

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(warning(code, message))

    def table(self, spec: TableSpec, layout: Layout) -> Table:
        sheet = self.sheet(spec, layout.name, lambda row: _score(row, layout, spec))
        place = f"{sheet.name}, row {sheet.header_row}"
        return self.rows(
            sheet, spec, layout, match_columns(sheet.header, layout, spec.columns, place)
        )

    def sheet(self, spec: TableSpec, key: str, score: Scorer) -> Sheet:
        if isinstance(spec.file, str):
            name = Path(spec.file).name
            remedy = "Remove unused columns, or merge equal rows with a `count` column."
            content = read_bytes(Path(spec.file), limits.TABLE_BYTES, remedy)
        else:
            name = f"the {key} DataFrame"
            content = self.frames[key] = _frame_as_csv(spec.file)
        digest = hashlib.sha256(content).hexdigest()
        if self.hashes.setdefault(key, digest) != digest:  # a sweep over files
            self.hashes[f"{key} ({spec.file})"] = digest
        text, encoding = decode(content, name, spec.encoding)
        if encoding == GUESSED and not spec.encoding:
            self.warn(
                "encoding_guessed",
                f"{name} is not UTF-8, and was read as Windows-1252. If names look wrong, "
                "give the table's `encoding`.",
            )
        return read_text(text, name, score, spec.separator, spec.header_row)

    def rows(self, sheet: Sheet, spec: TableSpec, layout: Layout, roles: dict[str, int]) -> Table:
        """The data rows: without empty ones, repeated headers, totals and closing notes."""
        headers = {role: as_text(sheet.header[i]) for role, i in roles.items()}
        unused = [
            i for i, cell in enumerate(sheet.header) if i not in roles.values() and cell != ""
        ]
        size = len(sheet.columns[0])
        account: Row = {
            "table": layout.name,
            "file": sheet.name,
            "header_row": sheet.header_row,
            "columns": headers,
            "unused_columns": [as_text(sheet.header[i]) for i in unused],
            "rows": size,
            "left_out": {},
        }
        self.accounts.append(account)
        cells = {role: Cells.of(sheet.columns[i]) for role, i in roles.items()}
        numbers = sheet.header_row + 1 + np.arange(size)
        table = Table(
            sheet.name,
            spec,
            layout,
            headers,
            cells,
            numbers,
            sheet.separator,
            self.problems,
            account,
        )
        kinds = _row_kinds(sheet, table)
        account["rows"] -= int(kinds["empty"].sum())
        dropped = np.any(list(kinds.values()), axis=0)
        _flag_overflow(sheet, table, ~dropped)
        kept = table.without(dropped, "")
        account["left_out"] = {
            k: int(v.sum()) for k, v in kinds.items() if v.any() and k != "empty"
        }
        self._warn_of_unused(sheet, kept, unused)
        return kept

    def _warn_of_unused(self, sheet: Sheet, table: Table, unused: list[int]) -> None:
        """An optional column under another name would otherwise be passed over in silence."""
        absent = [role for role in table.layout.columns if role not in table]
        sample = table.rows[:1000] - sheet.header_row - 1
        for i in unused:
            near = get_close_matches(squeeze(sheet.header[i]), absent, n=1, cutoff=0.8)
            if not near and "count" in absent and len(sample):
                values = parse_numbers(Cells.of(sheet.columns[i][sample]), ".")
                serial = len(np.unique(values)) == len(values) > 5
                if (values % 1 == 0).all() and values.max() > 1 and not serial:
                    near = ["count"] if _may_count(sheet.header[i]) else []
            if near:
                header = as_text(sheet.header[i])
                self.warn(
                    "unused_column",
                    f"Column {quoted(header)} of {sheet.name} was not used. If it is the "
                    f"{near[0]}, add columns: {{{near[0]}: {header}}} to the table's block.",
                )


def _may_count(header: Any) -> bool:
    words = r"\b(n|no|num\w*|count\w*|units?|fail\w*|returns?|claims?|weight|anzahl|qty|quant\w*)\b"
    return bool(re.search(words, as_text(header).replace("_", " "), re.IGNORECASE))


def _score(row: list[Any], layout: Layout, spec: TableSpec) -> float:
    return sum(map(bool, candidates(row, layout, spec.columns).values()))


def _frame_as_csv(frame: Any) -> bytes:
    labelled = any(frame.index.names) or frame.index.dtype.kind not in "iu"
    frame = frame.reset_index(allow_duplicates=True) if labelled else frame.copy()
    for i, dtype in enumerate(frame.dtypes):
        column = frame.iloc[:, i]
        if dtype.kind == "f":  # so that a label 7 in a column with gaps does not become 7.0
            frame.isetitem(i, column.map(lambda x: repr(x).removesuffix(".0"), na_action="ignore"))
        elif dtype.kind == "O":
            frame.isetitem(i, column.astype(object).map(as_spreadsheet_text))
    header = [as_spreadsheet_text(str(name)) for name in frame.columns]
    return str(frame.to_csv(index=False, header=header, lineterminator="\n")).encode()


def _row_kinds(sheet: Sheet, table: Table) -> dict[str, Bools]:
    """The rows that hold no data, by the reason."""
    size = len(table)
    kinds = {k: np.zeros(size, dtype=bool) for k in ("empty", "repeated header", "total", "note")}
    blanks = np.array([column.blank for column in table.cells.values()])
    odd = blanks.any(axis=0)
    for role, column in table.cells.items():
        if role != "serial":
            odd |= column.map(lambda c: isinstance(c, str) and bool(TOTAL.fullmatch(c)), bool)
    kinds["repeated header"] = np.all(
        [(c.values == table.headers[role])[c.codes] for role, c in table.cells.items()], axis=0
    )
    rows = np.flatnonzero(odd)
    filled, first = np.zeros(len(rows), dtype=int), np.full(len(rows), "", dtype=object)
    for cells in (Cells.of(column[rows]) for column in sheet.columns):
        first = np.where(filled == 0, cells.values[cells.codes], first)
        filled += ~cells.blank
    label = Cells.of(first)
    kinds["empty"][rows] = filled == 0
    kinds["total"][rows] = label.map(lambda c: bool(TOTAL.fullmatch(as_text(c))), bool)
    # Words alone on a row, with no data below them
    wordy = label.map(
        lambda c: bool(re.search(r"^#|[^\W\d]{3}.* .*\w|^[-=_]{3}", as_text(c))), bool
    )
    kinds["note"][rows] = (filled == 1) & wordy & (len(table.cells) > 1) & ~kinds["total"][rows]
    data = np.flatnonzero(~np.any(list(kinds.values()), axis=0))
    kinds["note"][: data[-1] if len(data) else 0] = False
    kinds["note"][rows] &= (table.rows[rows] - 1 > table.rows[data[-1]]) if len(data) else False
    return kinds


def _flag_overflow(sheet: Sheet, table: Table, data: Bools) -> None:
    """A cell to the right of the last header usually means that a value was split in two."""
    last = max(i for i, cell in enumerate(sheet.header) if cell != "")
    if sheet.separator is None or last + 1 == len(sheet.columns):
        return
    beyond = [Cells.of(column) for column in sheet.columns[last + 1 :]]
    table.flag(
        data & ~np.all([cells.blank for cells in beyond], axis=0),
        lambda i: (
            f"{listed(c.at(i) for c in beyond if c.at(i) != '')} lies beyond the last header. "
            f"Name that column, or put quotes around any value that holds {sheet.separator!r}."
        ),
    )
