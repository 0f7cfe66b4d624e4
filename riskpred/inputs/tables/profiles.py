"""What a column holds, judged by a sample of its cells."""

from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.dates import readings
from riskpred.inputs.tables.headers import as_text, is_number, words_of
from riskpred.inputs.tables.numbers import is_missing
from riskpred.inputs.tables.sheet import Sheet
from riskpred.stats.arrays import Ints

SAMPLE_ROWS = 5000
COMMONEST = 12
MOST = 0.7  # of a column's cells decide what it holds; the rest may be totals, notes or slips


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

    @cached_property
    def commonest(self) -> tuple[tuple[str, int], ...]:
        """The commonest values, each with its number of rows."""
        ranked = sorted(self._rows_by_value, key=lambda pair: -pair[1])
        return tuple((as_text(value), rows) for value, rows in ranked[:COMMONEST])

    @cached_property
    def holds(self) -> Literal["dates", "numbers", "text", "nothing"]:
        if sum(rows for x, rows in self._rows_by_value if is_number(x)) > MOST * self.filled:
            return "numbers"
        if sum(rows for x, rows in self._rows_by_value if readings(x)) > MOST * self.filled:
            return "dates"
        return "text" if self.filled else "nothing"


def profiles_of(sheet: Sheet, rows: Ints | None = None) -> tuple[ColumnProfile, ...]:
    """A profile of each column, in all rows or in these, as a spreadsheet numbers them."""
    among = np.arange(len(sheet.columns[0])) if rows is None else rows - sheet.header_row - 1
    columns = zip(sheet.header, sheet.columns, strict=False)
    return tuple(ColumnProfile(header, cells, among) for header, cells in columns)
