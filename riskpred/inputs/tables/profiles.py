"""What a column holds, judged by a sample of its cells."""

from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.dates import UNREAD, possible_orders, readings
from riskpred.inputs.tables.headers import as_text, is_number, words_of
from riskpred.inputs.tables.numbers import is_missing, parse_numbers
from riskpred.inputs.tables.sheet import Sheet
from riskpred.stats.arrays import Floats, Ints

SAMPLE_ROWS = 5000
COMMONEST = 12
MOST = 0.7  # of a column's cells decide what it holds; the rest may be totals, notes or slips
INFINITE = {"inf", "+inf", "-inf", "infinity", "∞"}  # the open end of an interval


class ColumnProfile:
    """A column's header and first cells. No cell is looked at until it is asked about."""

    def __init__(self, header: Any, cells: NDArray[np.object_], rows: Ints) -> None:
        self.header = as_text(header)
        self.words = words_of(self.header)
        self.has_more_rows = len(rows) > SAMPLE_ROWS
        self._cells, self._rows = cells, rows[:SAMPLE_ROWS]

    @cached_property
    def sample(self) -> Column:
        return Column.of(self._cells[self._rows])

    @cached_property
    def _rows_by_value(self) -> list[tuple[Any, int]]:
        rows = np.bincount(self.sample.codes, minlength=len(self.sample.values)).tolist()
        return [(x, n) for x, n in zip(self.sample.values, rows, strict=True) if not is_missing(x)]

    @property
    def distinct(self) -> int:
        return len(self._rows_by_value)

    @cached_property
    def filled(self) -> int:
        return sum(rows for _, rows in self._rows_by_value)

    @property
    def blank(self) -> int:
        return len(self._rows) - self.filled

    @property
    def is_unique(self) -> bool:
        """Whether nearly every row has a value of its own."""
        return self.distinct >= 0.9 * self.filled

    @cached_property
    def commonest(self) -> tuple[tuple[str, int], ...]:
        """The commonest values, each with its number of rows."""
        ranked = sorted(self._rows_by_value, key=lambda pair: -pair[1])
        return tuple((as_text(value), rows) for value, rows in ranked[:COMMONEST])

    @cached_property
    def holds(self) -> Literal["dates", "numbers", "text", "nothing"]:
        numeric = (n for x, n in self._rows_by_value if is_number(x) or str(x).lower() in INFINITE)
        if sum(numeric) > MOST * self.filled:
            return "numbers"
        if sum(rows for x, rows in self._rows_by_value if readings(x)) > MOST * self.filled:
            return "dates"
        return "text" if self.filled else "nothing"

    @cached_property
    def numbers(self) -> Floats:
        """Each row's number, by the decimal mark that reads the most; else not a number."""
        read = [parse_numbers(self.sample, mark) for mark in ".,"]
        # 1.200 and 1,200 can be read in both ways, and beside 950 they are whole.
        return max(read, key=lambda x: (np.isfinite(x).sum(), (x % 1 == 0).all()))

    @cached_property
    def days(self) -> Floats:
        """Each row's first day, as an ordinal; not a number where there is no date."""
        cells = list(self.sample.values)
        found = [readings(cell) for cell in cells]
        order = next(iter(possible_orders(cells, found)), "")
        return np.array([x.get("", x.get(order, UNREAD))[0] for x in found])[self.sample.codes]

    @cached_property
    def is_whole(self) -> bool:
        """Whether it holds whole numbers."""
        known = self.numbers[np.isfinite(self.numbers)] if self.holds == "numbers" else np.zeros(0)
        return len(known) > 0 and not np.mod(known, 1).any()

    @cached_property
    def numbers_the_rows(self) -> bool:
        """Whether its numbers count up by one from row to row."""
        steps = np.diff(self.numbers[np.isfinite(self.numbers)]) if self.is_whole else np.zeros(0)
        return len(steps) > 3 and bool(np.mean(steps == 1) > MOST)

    @cached_property
    def identifies(self) -> bool:
        """Whether its numbers name the rows: they count up, or are long and begin alike."""
        if not self.is_whole:
            return False
        low, high = np.nanquantile(self.numbers, [0.1, 0.9])
        shuffled = self.distinct == self.filled > 9 and high - low < 0.9 * self.filled
        return self.numbers_the_rows or bool(shuffled or (low >= 1e5 and 0 < high - low < low / 20))

    def rows_of(self, other: "ColumnProfile") -> Ints:
        """For each sampled row of another column, a row of this whole one with its value, or -1."""
        labels = [as_text(cell) for cell in other.sample.values]
        # One file may hold as a number what the other holds as text.
        forms: list[Any] = [*labels, *(float(x) for x in labels if x.isdecimal())]
        rows = np.flatnonzero(pd.Index(self._cells, dtype=object).isin(forms))
        found = {as_text(self._cells[row]): row for row in rows} | {"": -1}
        return np.array([found.get(x, -1) for x in labels], dtype=int)[other.sample.codes]

    def in_rows(self, rows: Ints) -> "ColumnProfile":
        """The profile of these rows of the whole column, counted from 0."""
        return ColumnProfile(self.header, self._cells, rows)


def profiles_of(sheet: Sheet, rows: Ints | None = None) -> tuple[ColumnProfile, ...]:
    """A profile of each column, in all rows or in these, as a spreadsheet numbers them."""
    among = np.arange(len(sheet.columns[0])) if rows is None else rows - sheet.header_row - 1
    columns = zip(sheet.header, sheet.columns, strict=False)
    return tuple(ColumnProfile(header, cells, among) for header, cells in columns)
