"""The rows of a table that meet the conditions of a `where`."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from riskpred.errors import Problems
from riskpred.inputs.tables import dates
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.date_columns import read_dates
from riskpred.inputs.tables.headers import as_text
from riskpred.inputs.tables.numbers import parse_number
from riskpred.inputs.tables.table import Table
from riskpred.inputs.tables.where import Condition, where_error
from riskpred.notices import Notice, Remedy, quoted
from riskpred.stats.arrays import Bools, Floats

# --------------------------------------------------------------------------------------------------
# A range of numbers or dates, set against a column's cells.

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
        low = high = table.parsed(column, condition.role)[0]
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


# --------------------------------------------------------------------------------------------------
# The rows of a table that meet the conditions of a `where`.


@dataclass(frozen=True)
class Verdict:
    """A condition's verdict on each row.

    A cell that a range cannot place neither holds nor fails.
    """

    holds: Bools
    fails: Bools
    placing: Placing | None = None


def judge(table: Table, condition: Condition) -> Verdict:
    allowed = condition.allows(table.column_at(condition.column))
    if not condition.has_range:
        return Verdict(allowed, ~allowed)
    placing = place_in_range(table, condition)
    return Verdict(allowed & placing.inside, ~allowed | placing.outside, placing)


def meeting(table: Table, conditions: Sequence[Condition], among: Bools | None = None) -> Bools:
    """The rows that meet all the conditions.

    One that cannot be judged, and matters, is an error.
    """
    verdicts = [judge(table, condition) for condition in conditions]
    chosen = np.ones(len(table), dtype=bool) if among is None else among.copy()
    for verdict in verdicts:
        chosen &= ~verdict.fails
    problems = Problems()
    for condition, verdict in zip(conditions, verdicts, strict=True):
        unclear = np.flatnonzero(chosen & ~verdict.holds).tolist()
        problems.extend(map(partial(_unclear, table, condition, verdict), unclear), len(unclear))
    if problems:
        table.problems.add_all(problems)
        table.problems.raise_any()
    return chosen


def _unclear(table: Table, condition: Condition, verdict: Verdict, row: int) -> Notice:
    assert verdict.placing is not None
    table = table.with_column(condition.role, condition.column)
    place = table.place_of(row, condition.role)
    cell = table.describe_cell(condition.role, row)
    if verdict.placing.unread[row]:
        return Notice.at(
            place,
            f"{cell}, but the range of {condition.setting} needs a {verdict.placing.kind}.",
            "Correct it.",
            Remedy(
                "Or leave that value out, with `not` beside the range ('' for an empty cell).",
                keys=(condition.setting,),
            ),
        )
    return Notice.at(
        place,
        f"{cell}, which lies partly inside the range of {condition.setting}.",
        "Let the range begin and end with whole periods, or give exact dates.",
    )
