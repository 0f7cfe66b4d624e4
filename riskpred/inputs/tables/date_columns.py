"""A table's date columns, read together so that one date order serves them all."""

from datetime import date

import numpy as np

from riskpred.inputs.tables import dates
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.date_doubts import (
    placeholder_remedy,
    warn_of_far_dates,
    warn_of_swapped_dates,
)
from riskpred.inputs.tables.dates import UNREAD, Days, Span
from riskpred.inputs.tables.headers import as_text
from riskpred.inputs.tables.table import Table
from riskpred.notices import Notice, quoted
from riskpred.results.calendar import DATE_ORDERS
from riskpred.stats.arrays import Bools


def read_dates(table: Table, roles: list[str], strict: bool = True) -> dict[str, Days]:
    """The days of each of these roles that the table has. If `strict`, bad cells are flagged."""
    columns = {role: dates.without_times(table.columns[role]) for role in roles if role in table}
    found = {role: [dates.readings(x) for x in c.values] for role, c in columns.items()}
    cells = [cell for column in columns.values() for cell in column.values]
    order = date_order(table, cells, [x for column in found.values() for x in column])
    days = {}
    firsts = {}  # of each distinct cell
    for role, column in columns.items():
        spans = [x.get("") or x.get(order, UNREAD) for x in found[role]]
        spans = _with_precision(table, role, spans)
        first, end = np.array(spans, dtype=float).reshape(-1, 2).T
        days[role] = Days(first[column.codes], end[column.codes])
        if strict:
            _flag_unread(table, role, column, np.isnan(first), order)
        firsts[role] = first
        if any(map(dates.is_day_number, column.values)):
            table.warn(
                "day_numbers",
                f"{table.headers[role]} in {table.name} holds numbers, which were read as Excel’s "
                "days since 1899-12-30.",
                "If they are not, format the column as dates.",
                place=table.column_place(role),
            )
    if strict:
        warn_of_far_dates(table, columns, firsts)
        warn_of_swapped_dates(table, columns)
    return days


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
    if orders and table.spec.date_order:
        orders = [table.spec.date_order]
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
    table.account["date_order"] = orders[0]
    return orders[0]


def _with_precision(table: Table, role: str, spans: list[Span]) -> list[Span]:
    """The spans, widened to months if the config says so. Excel stores a month as its first day."""
    days = {a: date.fromordinal(int(a)) for a, b in spans if b - a == 1}
    if table.spec.date_precision == "month":
        return [
            dates.month_span(days[a].year, days[a].month) if b - a == 1 else (a, b)
            for a, b in spans
        ]
    for end, shift in (("first", 0), ("last", 1)):
        at_end = all(date.fromordinal(int(day) + shift).day == 1 for day in days)
        if at_end and len(days) > 2 and not table.spec.date_precision:
            table.warn(
                f"{end}_of_month",
                f"Every {table.headers[role]} in {table.name} is the {end} of a month, and was "
                "read as that day.",
                table.block.sets("Read the dates as whole months.", date_precision="month"),
                table.block.sets("Read them as exact days.", date_precision="day"),
                place=table.column_place(role),
            )
    return spans
