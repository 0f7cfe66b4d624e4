"""A file's cells before they have a meaning, their config block, and where their header is."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from riskpred import limits
from riskpred.config.base import TableSpec
from riskpred.errors import InputError
from riskpred.inputs.tables.column import Cells, Column, trimmed
from riskpred.inputs.tables.headers import (
    BRACKETED,
    as_text,
    find_column,
    is_number,
    unit_among_words,
    unit_named,
)
from riskpred.notices import Notice, Place, Remedy, quoted
from riskpred.results.csv_files import RETIREMENT_SAMPLE, USAGE_SAMPLE

# --------------------------------------------------------------------------------------------------
# A table's block in the config, and the remedies that change it.

# By the table's name, for those that are not a block under `data`
OTHER_KEYS = {
    "data": "data",
    RETIREMENT_SAMPLE: "model.retirement.estimate",
    USAGE_SAMPLE: "model.usage.rate.sample",
}


def key_of_table(name: str) -> str:
    return name if "." in name else OTHER_KEYS.get(name, f"data.{name}")


@dataclass(frozen=True)
class TableBlock:
    name: str  # such as failures; or its whole key, if that has a name of the user's
    spec: TableSpec
    source: int = 0  # which of the spec's files or sheets is being read

    @property
    def has_several(self) -> bool:
        """Whether the table is read from several files or sheets."""
        return len(self.spec.sources) > 1

    @property
    def sheet(self) -> str | None:
        return self.spec.sources[self.source][1]

    def reads_sheets(self, label: str, *titles: str) -> Remedy:
        """A remedy that reads these sheets of the workbook, and other files as before."""
        sources = self.spec.sources
        sources[self.source : self.source + 1] = [(sources[self.source][0], x) for x in titles]
        files, sheets = map(list, zip(*sources, strict=True))
        if isinstance(self.spec.file, list) and len(titles) > 1:
            return self.sets(label, file=files, sheet=sheets)
        return self.sets(label, sheet=sheets if len(sheets) > 1 else sheets[0])

    @property
    def key(self) -> str:
        """The block's dotted key, such as data.failures."""
        return key_of_table(self.name)

    def sets(self, label: str, **values: Any) -> Remedy:
        """A remedy that gives keys of the block these values."""
        return Remedy(label, {f"{self.key}.{name}": value for name, value in values.items()})

    def asks(self, label: str, *names: str) -> Remedy:
        """A remedy for which the user must give these keys of the block."""
        return Remedy(label, keys=tuple(f"{self.key}.{name}" for name in names))

    def reads(self, label: str, **headers: str | None) -> Remedy:
        """A remedy that gives each of these roles the column with that header."""
        return self.sets(label, **{f"columns.{role}": header for role, header in headers.items()})

    def ignores(self, label: str, *headers: str) -> Remedy:
        """A remedy that sets these columns aside, as well as those that already are."""
        ignored = list(dict.fromkeys([*self.spec.ignore, *headers]))
        dropped = {header.casefold() for header in headers}
        roles = [role for role, name in self.spec.columns.items() if name.casefold() in dropped]
        return self.sets(label, ignore=ignored, **{f"columns.{role}": None for role in roles})

    def refuse_for_file(self, place: Place, reason: str, *names: str) -> None:
        """As `refuse`, for keys that one kind of file does not take. Another file may need them."""
        if not isinstance(self.spec.file, list):
            self.refuse(place, reason, *names)

    def choices(self, role: str, headers: list[str]) -> list[Remedy]:
        """The remedies when several columns could have one role."""
        if len(set(headers)) < len(headers):
            return [Remedy("Rename or remove one.")]
        return [self.reads(f"Use {quoted(header)}.", **{role: header}) for header in headers]

    def refuse(self, place: Place, reason: str, *names: str, remedy: Remedy | str = "") -> None:
        """Raise an error if any of these keys is given, since it would have no effect."""
        given = [name for name in names if getattr(self.spec, name, None)]
        if given:
            keys = [f"{self.key}.{name}" for name in given]
            raise InputError.about(
                place.at_key(keys[0]),
                f"{' and '.join(keys)} would have no effect, since {reason}.",
                remedy,
                self.sets("Remove what has no effect.", **dict.fromkeys(given)),
                code="no_effect",
            )


# --------------------------------------------------------------------------------------------------
# A file's cells, before any meaning is given to them.

HEAD_ROWS = 60  # a header is looked for in so many rows
# How much a row of cells looks like the wanted header; 0 if not at all
Scorer = Callable[[list[Any]], float]
COMPLETE = 100  # the least score of a header that has all that is needed


@dataclass(frozen=True)
class Part:
    """One of the files or sheets that a table was read from."""

    place: Place
    header_row: int  # in its own file
    start: int  # the number that its first row of data has in the whole table
    separator: str | None
    positions: tuple[int, ...]  # in its own file, of each of the whole table's columns

    def place_at(self, row: int) -> Place:
        """The place in this file of a row of the whole table."""
        return self.place.at_row(row - self.start + self.header_row + 1)


def part_with(parts: tuple[Part, ...], row: int) -> Part:
    """The part that a row of the whole table came from. The header is the first part's."""
    return next((part for part in reversed(parts) if part.start <= row), parts[0])


@dataclass(frozen=True)
class Sheet:
    """If several are `joined`, rows are numbered on past the first. `place_at` leads back."""

    place: Place
    block: TableBlock
    header: list[Any]
    header_row: int  # the last, if the header has several; the row above the data if there is none
    columns: list[NDArray[np.object_]]  # the rows below the header
    separator: str | None = None
    notes: tuple[str, ...] = ()  # what was decided, as phrases
    warnings: tuple[Notice, ...] = ()

    # Of a workbook. Rows are as a spreadsheet numbers them, and columns count from 0.
    faults: dict[tuple[int, int], str] = field(default_factory=dict)  # errors, by row and column
    filled: dict[int, list[int]] = field(default_factory=dict)  # rows filled from a merged cell
    durations: dict[int, dict[int, float]] = field(default_factory=dict)  # days, by column and row
    hidden_rows: tuple[int, ...] = ()

    joined: tuple[Part, ...] = ()
    coded: Sequence[tuple[Cells, Column]] = ()  # those of `columns` whose distinct cells are known

    def column(self, position: int) -> Column:
        cells = self.columns[position]
        known = next((column for own, column in self.coded if own is cells), None)
        return known.trimmed() if known else Column.of(cells)

    @property
    def parts(self) -> tuple[Part, ...]:
        row, positions = self.header_row, tuple(range(len(self.columns)))
        return self.joined or (Part(self.place, row, row + 1, self.separator, positions),)

    def part_at(self, row: int) -> Part:
        return part_with(self.parts, row)

    def place_at(self, row: int, header: str | None = None) -> Place:
        """The file, sheet and row that this row came from; with a header, that cell of it."""
        return self.part_at(row).place_at(row).at_column(header)

    def row_name(self, row: int) -> str:
        """A row's number after the word "row": "5", or "5 of b.csv" if there are several files."""
        place = self.place_at(row)
        return f"{place.row} of {place.table}" if self.joined else str(place.row)

    @property
    def name(self) -> str:
        return str(self.place)

    @property
    def header_place(self) -> Place:
        return self.place_at(self.header_row)

    def column_place(self, position: int) -> Place:
        return self.place.at_column(as_text(self.header[position]))

    def positions_of(self, names: Iterable[str]) -> set[int]:
        return {i for name in names for i in find_column(self.header, name)}


def find_header(rows: list[list[Any]], score: Scorer, given: int | None) -> tuple[float, int]:
    """The best score and its row, counted from 0. With no match, the first of the fullest rows."""
    rows = [[trimmed(cell) for cell in row] for row in rows]
    if given is not None:
        points = score(rows[given - 1]) if given <= len(rows) else 0
        return points, given - 1
    if not rows:
        return 0, 0
    ranks = [(score(row), sum(cell != "" for cell in row)) for row in rows[:HEAD_ROWS]]
    best = ranks.index(max(ranks))
    points, _ = ranks[best]
    return points, best


def no_header(place: Place, block: TableBlock, row: int) -> InputError:
    return InputError.about(
        place.at_row(row),
        f"{place} has no header in row {row}.",
        "Add a row of column names above the data.",
        block.asks("Or say which row holds them.", "header_row"),
    )


def check_size(place: Place, rows: int, columns: int) -> None:
    def too_many(size: int, noun: str, limit: int) -> InputError:
        return InputError.about(
            place,
            f"{place} has {size:,} {noun}, over the limit of {limit:,}.",
            "Remove unused columns and stray cells, or replace equal rows by one with their "
            "number in a `count` column.",
        )

    if rows > limits.TABLE_ROWS + HEAD_ROWS:
        raise too_many(rows, "rows", limits.TABLE_ROWS)
    if columns > limits.TABLE_COLUMNS:
        raise too_many(columns, "columns", limits.TABLE_COLUMNS)
    if rows * columns > limits.TABLE_CELLS:
        raise too_many(rows * columns, "cells", limits.TABLE_CELLS)


# --------------------------------------------------------------------------------------------------
# Where a table's header is. It may take two rows, and have a row of units beneath.

WIDEST_PAIR = 200  # each column of a pair of rows is tried in several ways
IN_BRACKETS = re.compile(r"[(\[](?:in )?(.*)[)\]]")
NO_UNIT = re.compile(
    r"-|#|pcs\.?|ea|units|date|text|[dmy]{1,4}([-/.][dmy]{1,4})+|usd|eur|gbp|[$€£%]", re.IGNORECASE
)
Row = list[Any]


@dataclass(frozen=True)
class Header:
    points: float
    at: int  # its last row, counted from 0
    cells: Row
    rows: int = 1

    @property
    def notes(self) -> tuple[str, ...]:
        first = self.at + 2 - self.rows
        return (f"rows {first} to {self.at + 1} read as one header",) if self.rows > 1 else ()


def read_header(rows: list[Row], score: Scorer, given: int | None) -> Header:
    points, at = find_header(rows, score, given)
    if at >= len(rows):
        return Header(points, at, [])
    width = max(map(len, rows))
    rows = [[*map(trimmed, row), *[""] * (width - len(row))] for row in rows]
    header = Header(points, at, rows[at])
    if width <= WIDEST_PAIR and (given is None or points < COMPLETE):
        for top in range(max(at - 1, 0), min(at + 1, len(rows) - 1)):
            header = _better_pair(header, rows, top, score)
    return _with_unit_row(header, rows, score)


def _better_pair(header: Header, rows: list[Row], top: int, score: Scorer) -> Header:
    """This row and the next as one header, if they name more than the header does."""
    upper, lower = rows[top], rows[top + 1]
    named = [i for i, cell in enumerate(upper) if cell != ""]
    # A row with nothing under the first two names holds no data, even if it holds numbers.
    indented = top == header.at and len(named) > 2 and lower[named[0]] == lower[named[1]] == ""
    indented = indented and all(cell != "" for cell in lower[named[-1] : named[-1] + 2])
    if not named or not any(lower) or _holds_units(lower) or not (_wordy(lower) or indented):
        return header
    is_title = len(named) == 1 or not _wordy(upper)
    if top < header.at and is_title and header.points >= COMPLETE:
        return header
    cells, has_unit = _joined(upper, lower, score)
    points = score(cells)
    gain = points - header.points
    # With no more names, the other row may still give a unit, or subdivide a column of no use.
    belongs = has_unit if top < header.at else _wordy(lower) and _subdivides(upper, lower)
    better = gain >= 1 or (indented and gain > 0) or (belongs and gain >= 0)
    return Header(points, top + 1, cells, 2) if better and points >= COMPLETE else header


def _wordy(row: Row) -> bool:
    return not any(is_number(cell) or re.match(r"\d+[-/.]\d", as_text(cell)) for cell in row)


def _subdivides(upper: Row, lower: Row) -> bool:
    """Whether the lower row has cells only beneath names that span several columns."""
    spanned = [above == "" and below != "" for above, below in zip(upper, lower, strict=True)]
    spanned.append(False)
    return "" in lower and all(spanned[i] or spanned[i + 1] for i, x in enumerate(lower) if x != "")


def _joined(upper: Row, lower: Row, score: Scorer) -> tuple[Row, bool]:
    """A name for each column, and whether any took a unit from its group."""
    cells = [above if below == "" else below for above, below in zip(upper, lower, strict=True)]
    group = ""
    units = {}
    for i, (above, below) in enumerate(zip(upper, lower, strict=True)):
        # A group's name stands over its first column only.
        group = "" if below == "" else as_text(above) or group
        if not group or not isinstance(below, str):
            continue
        name = group
        if (found := BRACKETED.fullmatch(group[:200])) and unit_named(found[2]):
            name, units[i] = found[1], found[2]
        options = [f"{name} {below}", f"{below} {name}"]
        if lower.count(below) == 1:
            options.insert(0, below)
        cells[i] = max(options, key=lambda option: score([*cells[:i], option, *cells[i + 1 :]]))
    for i, unit in units.items():
        cells[i] = f"{cells[i]} ({unit})"
    return cells, bool(units)


def _holds_units(row: Row) -> bool:
    texts = [as_text(cell) for cell in row if cell != ""]
    bracketed = [x for x in texts if IN_BRACKETS.fullmatch(x) and not is_number(x[1:-1])]
    bare = [x for x in texts if unit_named(x)]
    known = all(x in bracketed or x in bare or NO_UNIT.fullmatch(x) for x in texts)
    ruled = len(texts) > 1 and all(map(NO_UNIT.fullmatch, texts))
    statuses = ("S", "s", "N", "D", "Y")
    return ruled or (known and any(x not in statuses for x in bracketed + bare))


def _with_unit_row(header: Header, rows: list[Row], score: Scorer) -> Header:
    at = header.at + 1
    if at >= len(rows) or not _holds_units(rows[at]):
        return header
    cells = list(header.cells)
    for i, cell in enumerate(rows[at]):
        unit = IN_BRACKETS.sub(r"\1", as_text(cell))
        is_unit = unit_named(unit) or unit_among_words(unit) or re.search(r"\d", unit)
        is_text = any(row[i] != "" for row in rows[at + 1 :]) and not any(
            is_number(row[i]) or ":" in as_text(row[i]) for row in rows[at + 1 :]
        )
        if is_unit and not is_text and isinstance(cells[i], str) and cells[i]:
            cells[i] = f"{cells[i]} ({unit})"
    return Header(score(cells), at, cells, header.rows + 1)
