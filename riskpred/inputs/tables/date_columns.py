"""A table's date columns, read in one date order, with warnings of unlikely dates."""

from datetime import date

import numpy as np

from riskpred.inputs.tables import dates
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.dates import ISO, UNREAD, Days, Span, readings
from riskpred.inputs.tables.headers import as_text
from riskpred.inputs.tables.table import Table
from riskpred.notices import Notice, quoted
from riskpred.results import wording
from riskpred.results.calendar import DATE_ORDERS
from riskpred.stats.arrays import Bools, Floats, totals

# --------------------------------------------------------------------------------------------------
# Dates that can be read, but are unlikely to be the ones that were meant.

# Excel counts days from 1899, 1900 or 1904, and Unix from 1970, which is 1969 west of Greenwich.
EXCEL_ZEROS = (date(1899, 12, 1).toordinal(), date(1904, 1, 2).toordinal())
UNIX_ZEROS = (date(1969, 12, 31).toordinal(), date(1970, 1, 1).toordinal())
FAR = 5 * 365  # days
LONE_SHARE = 0.01
FEWEST_OTHERS = 6


def placeholder_remedy(table: Table, role: str) -> str:
    if table.may_be_open(role):
        return "Give the real date, or empty the cell if the unit is still running."
    return "Give the real date, or its month or year if no more is known."


def warn_of_far_dates(table: Table, columns: dict[str, Column], firsts: dict[str, Floats]) -> None:
    """Warn of dates far from all others. `firsts` has the day of each column's distinct cells."""
    if not columns:
        return
    every = np.concatenate(list(firsts.values()))
    uses = np.concatenate([np.bincount(c.codes, minlength=len(c.values)) for c in columns.values()])
    known = ~np.isnan(every)
    days, group = np.unique(every[known], return_inverse=True)
    counts = totals(group, uses[known].astype(float))
    zeros = ((days >= EXCEL_ZEROS[0]) & (days <= EXCEL_ZEROS[1])) | np.isin(days, UNIX_ZEROS)
    zeros &= days < days[~zeros].min(initial=np.inf) - FAR
    lone = _lone(days[~zeros], counts[~zeros])
    for role, column in columns.items():
        if (rows := np.isin(firsts[role], days[zeros])).any():
            table.warn(
                "placeholder_date",
                f"{_cells(table, role, rows[column.codes])}. Systems write such a day where they "
                f"have no date, but it was read as a real one.",
                placeholder_remedy(table, role),
                place=table.first_cell({role: rows[column.codes]}),
            )
        if (rows := np.isin(firsts[role], lone)).any():
            table.warn(
                "far_off_date",
                f"{_cells(table, role, rows[column.codes])}, years away from the table's other "
                "dates. It was read as written.",
                "If the year is mistyped, correct it.",
                place=table.first_cell({role: rows[column.codes]}),
            )


def _lone(days: Floats, counts: Floats) -> Floats:
    """The few days at either end that are further from the rest than the rest are wide."""
    few = max(2, LONE_SHARE * counts.sum())
    gaps = np.diff(days)
    before = np.cumsum(counts)[:-1]
    early = np.flatnonzero((gaps > FAR) & (before <= few))
    late = np.flatnonzero((gaps > FAR) & (counts.sum() - before <= few))
    start = early[-1] + 1 if len(early) else 0
    stop = late[0] + 1 if len(late) else len(days)
    if counts[start:stop].sum() < FEWEST_OTHERS:
        return days[:0]
    first, last = days[start], days[stop - 1]
    far: Bools = np.maximum(first - days, days - last) > last - first
    return days[far]


def _cells(table: Table, role: str, rows: Bools) -> str:
    first, *others = np.flatnonzero(rows).tolist()
    text = f"{table.place_of(first)}: {table.describe_cell(role, first)}"
    if others:
        shown = ", ".join(table.row_name(row) for row in others[:5])
        shown += ", ..." if len(others) > 5 else ""
        text += f" (and likewise in {wording.counted(len(others), 'more row')}: {shown})"
    return text


def warn_of_swapped_dates(table: Table, columns: dict[str, Column]) -> None:
    """Warn if Excel seems to have swapped day and month where it could, leaving the rest as text.

    So no true date in the column is after the 12th, and every date in text is.
    """
    for role, column in columns.items():
        converted, text = [], []
        for code, cell in enumerate(column.values):
            if iso := ISO.match(as_text(cell)):
                converted.append((code, int(iso[2]), int(iso[3])))
                if int(iso[3]) > 12:
                    break
            elif orders := {"dmy", "mdy"}.intersection(readings(cell)):
                text.append((code, len(orders) == 1))
        swapped = [code for code, month, day in converted if month != day]
        early = all(day <= 12 for _, _, day in converted)
        if swapped and early and text and all(late for _, late in text):
            true_row, text_row = (
                int(np.argmax(column.codes == x)) for x in (swapped[0], text[0][0])
            )
            table.warn(
                "half_converted_dates",
                f"{table.headers[role]} in {table.name} mixes true dates, none after the 12th of a "
                f"month (row {table.row_name(true_row)}), with text, all after the 12th (row "
                f"{table.row_name(text_row)}). Excel does that when it opens a file in the other "
                "date order, and it swaps day and month in the true dates.",
                "Use the original export, without saving it in Excel. Converting the text would "
                "only hide the swap.",
                place=table.place_of(true_row, role),
            )


# --------------------------------------------------------------------------------------------------
# A table's date columns, read together so that one date order serves them all.


def read_dates(table: Table, roles: list[str], strict: bool = True) -> dict[str, Days]:
    """The days of each of these roles that the table has. If `strict`, bad cells are flagged."""
    roles = [role for role in roles if role in table]
    if len(table.parts) == 1:
        return _dates_of_one_file(table, roles, strict)
    found = [_dates_of_one_file(part, roles, strict) for part in table.by_file()]
    return {
        role: Days(
            np.concatenate([x[role].first for x in found]),
            np.concatenate([x[role].end for x in found]),
        )
        for role in roles
    }


def _dates_of_one_file(table: Table, roles: list[str], strict: bool) -> dict[str, Days]:
    columns = {role: dates.without_times(table.columns[role]) for role in roles}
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
                "read as that day, though it may stand for the whole month.",
                table.block.sets("Read the dates as whole months.", date_precision="month"),
                table.block.sets("Read them as exact days.", date_precision="day"),
                place=table.column_place(role),
            )
    return spans
