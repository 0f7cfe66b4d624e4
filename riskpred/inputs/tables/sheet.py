"""A file's cells, before any meaning is given to them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from riskpred import limits
from riskpred.errors import InputError
from riskpred.inputs.tables.block import TableBlock
from riskpred.inputs.tables.column import trimmed
from riskpred.inputs.tables.headers import as_text, find_column
from riskpred.notices import Notice, Place

HEAD_ROWS = 60  # a header is looked for in so many rows
# How much a row of cells looks like the wanted header; 0 if not at all
Scorer = Callable[[list[Any]], float]
COMPLETE = 100  # the least score of a header that has all that is needed


@dataclass(frozen=True)
class Sheet:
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

    @property
    def name(self) -> str:
        return str(self.place)

    @property
    def header_place(self) -> Place:
        return self.place.at_row(self.header_row)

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
