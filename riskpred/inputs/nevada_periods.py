"""Which period each row and column of a Nevada chart stands for."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from riskpred.errors import InputError
from riskpred.inputs import dates
from riskpred.inputs.clock import months_since_1970
from riskpred.inputs.date_columns import date_order
from riskpred.inputs.table import Table
from riskpred.results.calendar import MONTH
from riskpred.stats.arrays import Floats, Ints


@dataclass(frozen=True)
class Periods:
    """Equal periods, numbered from the first shipment's."""

    origin: float  # its start: in months since 1970, or else as an ordinal day
    length: int  # in months, or else in days
    monthly: bool

    @property
    def days(self) -> float:
        return self.length * (MONTH if self.monthly else 1.0)

    def place(self, days: Floats) -> Floats:
        return ((months_since_1970(days) if self.monthly else days) - self.origin) / self.length

    def number(self, days: Floats) -> Ints:
        return np.asarray(np.floor(self.place(days) + 1e-9).astype(np.int64))

    def last_day(self, number: int) -> date:
        end = int(self.origin + (number + 1) * self.length)
        first = date(1970 + end // 12, end % 12 + 1, 1).toordinal() if self.monthly else end
        return date.fromordinal(first - 1)


def dated_periods(
    table: Table, labels: list[Any], headers: list[Any]
) -> tuple[Periods, Ints, Ints | None] | None:
    """If the labels are dates: the periods, and the number of each row's and column's."""
    found = [dates.readings(cell) for cell in labels + headers]
    rows, columns = found[: len(labels)], found[len(labels) :]
    # A lot number may look like a year or a day count. It is a date only beside dated columns.
    numeric = all(str(cell).removesuffix(".0").isdigit() for cell in labels)
    if not labels or sum(map(bool, rows)) <= len(rows) / 2 or (numeric and not all(columns)):
        return None
    table.flag_cells(
        np.array([not x for x in rows]), "batch", "Write a date, as in the other rows."
    )
    table.problems.raise_any()
    if any(columns) and not all(columns):
        odd = headers[[bool(x) for x in columns].index(False)]
        raise InputError(
            f"{table.name}: the header {odd!r} is not a date, as the other periods' are. Correct "
            "it, or list it under `ignore` in the table's block."
        )
    used = found if all(columns) else rows
    order = date_order(table, (labels + headers)[: len(used)], used)
    first, end = np.array([x.get("") or x.get(order, dates.UNREAD) for x in used]).T
    if np.isnan(first).any():
        raise InputError(f"{table.name} mixes date orders. Write all its periods as 2024-03.")
    periods = _regular(first, end, len(labels))
    numbers = periods.number(first)
    return periods, numbers[: len(labels)], numbers[len(labels) :] if all(columns) else None


def _regular(first: Floats, end: Floats, rows: int) -> Periods:
    """Spreadsheets store a month as one of its days, so the length comes from the spacing."""
    steps = np.diff(np.unique(first[rows:] if len(first) > rows + 1 else first))
    shortest = (end - first).max() if (end - first).max() > 1 or not len(steps) else steps.min()
    if shortest < 28 or (len(steps) > 1 and (steps == 28).all()):
        return Periods(first[:rows].min(), int(shortest), monthly=False)
    months = round(float(shortest) / MONTH)
    start = np.floor(months_since_1970(first[:rows])).min()
    at_ends = not (months_since_1970(end) % 1).any() and (end - first).max() == 1
    return Periods(start - (months - 1) * at_ends, months, monthly=True)
