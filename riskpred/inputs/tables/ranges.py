"""A range of numbers or dates, set against a column's cells."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from riskpred.inputs.tables import dates
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.date_columns import read_dates
from riskpred.inputs.tables.headers import as_text
from riskpred.inputs.tables.numbers import parse_number, parse_numbers
from riskpred.inputs.tables.table import Table
from riskpred.inputs.tables.where import Condition, where_error
from riskpred.notices import Remedy, quoted
from riskpred.stats.arrays import Bools, Floats

PLAIN_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d\d?)?")
COMPACT_DATE = re.compile(r"(19|20)\d{6}")
Bounds = tuple[float, float]  # the least and the greatest number, or the first and the last day


@dataclass(frozen=True)
class Placing:
    """Where each cell lies. One that is neither inside nor outside is unread, or across an end."""

    inside: Bools
    outside: Bools
    unread: Bools
    kind: str  # number or date


def place_in_range(table: Table, condition: Condition) -> Placing:
    table = table.unrecorded().with_column(condition.role, condition.column)
    if _holds_dates(table, condition):
        kind = "date"
        least, most = _bounds(condition, _days_of_end)
        low, high = _days(table, condition)
    else:
        kind = "number"
        least, most = _bounds(condition, lambda _, end: (float(end), float(end)))
        column = table.columns[condition.role]
        low = high = parse_numbers(column, table.decimal_with(condition.role))
    return Placing(
        (low >= least) & (high <= most), (high < least) | (low > most), np.isnan(low), kind
    )


def _holds_dates(table: Table, condition: Condition) -> bool:
    """Whether the range is of dates. For an end such as 2024, the column's cells decide."""
    ends = [end for end in condition.ends if end is not None]
    if table.role_at(condition.column) in table.layout.dates:
        return True
    if not all(PLAIN_NUMBER.fullmatch(end) for end in ends):
        return True
    return all(map(dates.readings, ends)) and _written_as_dates(table.columns[condition.role])


def _written_as_dates(column: Column) -> bool:
    def is_number(cell: Any) -> bool:
        readable = any(not np.isnan(parse_number(cell, mark)) for mark in ".,")
        return readable and not COMPACT_DATE.fullmatch(as_text(cell))

    return not any(map(is_number, column.values)) and any(map(dates.readings, column.values))


def _days_of_end(condition: Condition, end: str) -> Bounds:
    found = dates.readings(end)
    if "" not in found:
        raise where_error(
            condition.key,
            condition.place,
            f"{condition.setting} limits {condition.key} by {quoted(end)}, which cannot be read.",
            "For dates, write 2024-03-31, or 2024-03 for a month. For numbers, write both ends "
            "with a point for decimals and no unit. For labels, give a list.",
        )
    first, after = found[""]
    return first, after - 1


def _bounds(condition: Condition, read: Callable[[Condition, str], Bounds]) -> Bounds:
    start, end = condition.ends
    least = -np.inf if start is None else read(condition, start)[0]
    most = np.inf if end is None else read(condition, end)[1]
    if least > most:
        raise where_error(
            condition.key,
            condition.place,
            f"{condition.setting} asks for {condition.key} from {start} to {end}, which is empty.",
            Remedy("Put the lower end first, or leave an end open.", keys=(condition.setting,)),
        )
    return least, most


def _days(table: Table, condition: Condition) -> tuple[Floats, Floats]:
    """Each cell's first and last day. The table's other dates help to settle the date order."""
    column = dates.without_times(table.columns[condition.role])
    roles = [condition.role]
    needs_order = any(found and "" not in found for found in map(dates.readings, column.values))
    if needs_order:
        roles += table.layout.dates
    days = read_dates(table, roles, strict=False)[condition.role]
    table.problems.raise_any()
    return days.first, days.end - 1
