"""One column of a table, as its distinct values and a code for each row."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from riskpred.stats.arrays import Bools, Ints

SAMPLE = 1000
SPACES = [x for x in map(chr, range(128)) if x.isspace()]
Cells = NDArray[np.object_]  # one for each row


@dataclass(frozen=True)
class Column:
    """A column's distinct values and each row's code. Work is done once for each value."""

    values: NDArray[np.object_]  # text, or a workbook's numbers and dates
    codes: Ints

    @classmethod
    def of(cls, column: NDArray[np.object_]) -> "Column":
        # A hash table that must grow is slow for serial numbers, and a large one for dates.
        sample = column[:: len(column) // SAMPLE + 1]
        mostly_distinct = len(set(sample.tolist())) > 0.97 * len(sample)
        codes, values = pd.factorize(column, size_hint=len(column) if mostly_distinct else 1 << 12)
        if (codes < 0).any():  # not a number, in a workbook
            codes = np.where(codes < 0, len(values), codes)
            values = np.append(values, "")
        return cls(values, codes).trimmed()

    def trimmed(self) -> "Column":
        """The column without the space around its cells."""
        values, codes = self.values, self.codes
        with suppress(TypeError):  # text without spaces may be a million serial numbers
            text = "".join(values.tolist())
            if text.isascii() and not any(space in text for space in SPACES):
                return self
        recoded, distinct = pd.factorize(np.array(list(map(trimmed, values)), dtype=object))
        return Column(distinct, recoded[codes])

    def __getitem__(self, rows: Bools | Ints | slice) -> "Column":
        if isinstance(rows, slice) and rows.indices(len(self.codes)) == (0, len(self.codes), 1):
            return self
        codes = self.codes[rows]
        if len(codes) < len(self.values) // 20:  # a few of many serial numbers
            kept, codes = np.unique(codes, return_inverse=True)
            return Column(self.values[kept], codes)
        used = np.bincount(codes, minlength=len(self.values)) > 0
        return Column(self.values[used], (np.cumsum(used) - 1)[codes])

    def at(self, row: int) -> Any:
        return self.values[self.codes[row]]

    def map(self, function: Callable[[Any], Any], dtype: Any = float) -> NDArray[Any]:
        found: NDArray[Any] = np.array([function(value) for value in self.values], dtype=dtype)
        return found.take(self.codes, axis=0)

    @cached_property
    def uses(self) -> Ints:
        """How many rows have each value."""
        return np.bincount(self.codes, minlength=len(self.values))

    @cached_property
    def _is_empty(self) -> Bools:
        if len(self.values) > SAMPLE and all(self.values.tolist()):  # far quicker than comparing
            return np.zeros(len(self.values), dtype=bool)
        return np.asarray(self.values == "")

    @property
    def blank(self) -> Bools:
        empty = self._is_empty
        return empty[self.codes] if empty.any() else np.zeros(len(self.codes), dtype=bool)


def trimmed(cell: Any) -> Any:
    """The cell without the space around it; '' if it holds nothing."""
    if isinstance(cell, str):
        return cell.strip() if cell.isascii() else cell.strip().strip("\u200b\ufeff")
    not_a_number = cell != cell
    return "" if cell is None or not_a_number else cell
