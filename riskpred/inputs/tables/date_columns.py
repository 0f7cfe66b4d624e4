"""A table's date columns: one date order for each file, and a precision for each column."""

from datetime import date

import numpy as np

from riskpred.inputs.tables import dates, odd_dates
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.dates import UNREAD, Days, Span
from riskpred.inputs.tables.headers import as_text
from riskpred.inputs.tables.odd_dates import placeholder_remedy
from riskpred.inputs.tables.table import Table
from riskpred.inputs.tables.where import named_column
from riskpred.notices import Notice, quoted
from riskpred.results.calendar import DATE_ORDERS
from riskpred.stats.arrays import Bools, Ints

FEWEST_MONTHS = 3  # fewer firsts of months may well be exact days
STRAY_SHARE = 0.1  # of the rows, up to which other days among months are slips


def read_dates(
    table: Table, roles: list[str], strict: bool = True, precision: str | None = None
) -> dict[str, Days]:
    """The days of each of these roles that the table has. If `strict`, bad cells are flagged.

    `precision` holds where the config states none. With neither, the cells show it.
    """
    roles = [role for role in roles if role in table]
    if len(table.parts) == 1:
        return _dates_of_one_file(table, roles, strict, precision)
    found = [_dates_of_one_file(part, roles, strict, precision) for part in table.by_file()]
    return {
        role: Days(
            np.concatenate([x[role].first for x in found]),
            np.concatenate([x[role].end for x in found]),
        )
        for role in roles
    }


def _dates_of_one_file(
    table: Table, roles: list[str], strict: bool, precision: str | None
) -> dict[str, Days]:
    columns = {role: dates.without_times(table.columns[role]) for role in roles}
    found = {role: [dates.readings(x) for x in c.values] for role, c in columns.items()}
    cells = [cell for column in columns.values() for cell in column.values]
    order = date_order(table, cells, [x for column in found.values() for x in column])
    days = {role: _days(found[role], order) for role in roles}  # of each distinct cell
    if strict and roles:
        odd_dates.check_day_numbers(table, columns, days)
        odd_dates.ask_about_far_dates(table, columns, days)
    of_rows = {}
    for role, column in columns.items():
        if strict:
            _flag_unread(table, role, column, ~days[role].known, order)
            odd_dates.ask_about_swapped_dates(table, role, column)
        stated = _stated_precision(table, role) or precision
        own = _with_precision(table, role, column, days[role], order, stated)
        of_rows[role] = Days(own.first.take(column.codes), own.end.take(column.codes))
    return of_rows


def _flag_unread(table: Table, role: str, column: Column, unread: Bools, order: str) -> None:
    """Flag the cells that are no date. `unread` has an element for each distinct cell."""
    if not unread.any():
        return
    wrong = unread[column.codes] & ~table.missing(role)
    stand_in = unread.copy()
    stand_in[unread] = [dates.is_open_end(x) or dates.is_no_date(x) for x in column.values[unread]]
    remedy = f"That is a placeholder, not a date. {placeholder_remedy(table, role)}"
    table.flag_cells(wrong & stand_in[column.codes], role, remedy)
    remedy = "Write a date such as 2024-03-31, or 2024-03 for a month."
    if order:
        remedy += f" This table is read {DATE_ORDERS[order]}."
    table.flag_cells(wrong & ~stand_in[column.codes], role, remedy)


def date_order(table: Table, cells: list[object], found: list[dict[str, Span]]) -> str:
    """The order as given, or as the cells prove it; '' if no cell needs one."""
    orders = dates.possible_orders(cells, found)
    # Among several files, a stated order is for those whose cells do not prove another.
    if stated := table.spec.date_order:
        proved = table.sheet.joined and any(x and "" not in x and stated not in x for x in found)
        orders = orders if not orders or (proved and len(orders) == 1) else [stated]
    if len(orders) > 1:
        unclear = next(
            cell
            for cell, x in zip(cells, found, strict=True)
            if len({x.get(order) for order in orders}) > 1
        )
        holding = {role: (c.values == unclear)[c.codes] for role, c in table.columns.items()}
        ways = " or ".join(DATE_ORDERS[order] for order in orders)
        table.flagged[:] = True  # nothing more can be said of rows whose dates are unknown
        table.problems.add(
            Notice.at(
                table.first_cell(holding),
                f"{quoted(as_text(unclear))} could be read {ways}, and the other dates do not "
                "settle it.",
                *(table.block.sets(f"Read dates {DATE_ORDERS[x]}.", date_order=x) for x in orders),
                code="date_order_unclear",
            )
        )
    if not orders:
        return ""
    if table.sheet.joined:
        table.note(f"dates {DATE_ORDERS[orders[0]]} in {table.name}")
    else:
        table.account["date_order"] = orders[0]
    return orders[0]


def _days(found: list[dict[str, Span]], order: str) -> Days:
    spans = [x.get("") or x.get(order, UNREAD) for x in found]
    return Days(*np.array(spans, dtype=float).reshape(-1, 2).T)


# --------------------------------------------------------------------------------------------------
# Dates that stand for their months. Excel stores a month as its first day, and ledgers its last.


def _with_precision(
    table: Table, role: str, column: Column, days: Days, order: str, stated: str | None
) -> Days:
    """The days of a column's distinct cells, widened to months as stated or as the cells show."""
    exact = days.end - days.first == 1
    if stated == "day" or not exact.any():
        return days
    if stated == "month":
        return _widened(days, exact)
    for end, shift in (("first", 0), ("last", 1)):
        at_end = _at_end_of_month(days, shift)
        shown = _stand_for_months(days, at_end)
        if not shown and (at_end == exact).all():  # the rows of other files, or those not chosen
            cells = Column.of(table.sheet.columns[table.positions[role]]).values
            every = _days(list(map(dates.readings, cells)), order)
            shown = _stand_for_months(every, _at_end_of_month(every, shift))
        if shown:
            table.note(f"{table.headers[role]} read as whole months, being the {end} of each")
            strays = column.uses[exact & ~at_end].sum() <= STRAY_SHARE * column.uses[exact].sum()
            return _widened(days, exact if strays else at_end)
    return days


def _stated_precision(table: Table, role: str) -> str | None:
    stated = table.spec.date_precision
    if not isinstance(stated, dict):
        return stated
    key = f"{table.block.key}.date_precision"
    by_column = {named_column(table.sheet, x, table.positions, key): stated[x] for x in stated}
    return by_column.get(table.positions[role])


def _at_end_of_month(days: Days, shift: int) -> Bools:
    """The exact days that are the first of a month, or `shift` days before it."""
    exact = days.end - days.first == 1
    since_1970: Ints = (days.first[exact] + shift - dates.UNIX_DAY_ZERO).astype(np.int64)
    day = since_1970.astype("datetime64[D]")
    exact[exact] = day == day.astype("datetime64[M]")
    return np.asarray(exact)


def _stand_for_months(days: Days, at_end: Bools) -> bool:
    """Whether nearly every distinct day is at that end of its month. One slip must not hide it."""
    months = len(np.unique(days.first[at_end]))
    others = len(np.unique(days.first[(days.end - days.first == 1) & ~at_end]))
    return months >= max(FEWEST_MONTHS, 4 * others)


def _widened(days: Days, chosen: Bools) -> Days:
    first, end = days.first.copy(), days.end.copy()
    for i in np.flatnonzero(chosen):
        day = date.fromordinal(int(first[i]))
        first[i], end[i] = dates.month_span(day.year, day.month)
    return Days(first, end)
