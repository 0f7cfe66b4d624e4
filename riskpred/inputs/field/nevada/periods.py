"""Which shipment and period each row and column of a Nevada chart stands for."""

import re
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

import numpy as np

from riskpred.config.data import Nevada
from riskpred.errors import InputError
from riskpred.inputs.field.clock import months_since_1970
from riskpred.inputs.field.nevada.chart import Chart
from riskpred.inputs.field.nevada.words import date_in, development_months, years_in
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.tables import dates
from riskpred.inputs.tables.date_columns import date_order
from riskpred.inputs.tables.headers import as_text
from riskpred.inputs.tables.labels import label_key
from riskpred.inputs.tables.table import Table
from riskpred.notices import Notice, quoted
from riskpred.results.calendar import DAYS, MONTH, days_in
from riskpred.stats.arrays import Floats, Ints, group_rows

# --------------------------------------------------------------------------------------------------
# Which rows of a Nevada chart are parts of one shipment, where no dates say so.

REMEDY = "Label the rows with dates, such as 2024-03."


def number_shipments(chart: Chart, blank_is_zero: bool) -> Ints:
    """Each row's shipment, counted in the order in which they appear.

    A row joins an earlier one with the same label, the same blank cells and other values in the
    grouping's columns. The label alone would not do, since the name of a month comes again.
    """
    if not chart.grouping or not chart.labels:
        return np.arange(len(chart.table))
    _, group = group_rows(*chart.grouping.codes(chart.table))
    blank = np.isnan(chart.returns)
    shipment = np.zeros(len(group), dtype=np.int64)
    latest: dict[str, list[int]] = {}  # by label, the rows of its last shipment
    count = 0
    for row, label in enumerate(map(label_key, chart.labels)):
        earlier = latest.get(label, [])
        may_join = bool(earlier) and group[row] not in group[earlier]
        joins = may_join and (blank[row] == blank[earlier[0]]).all()
        if may_join and not joins and blank_is_zero:
            raise _unclear(chart, row, "and its blanks do not show if that is the same period")
        if joins:
            shipment[row] = shipment[earlier[0]]
            earlier.append(row)
        else:
            shipment[row] = count
            latest[label] = [row]
            count += 1
    _check_order(chart, shipment, group)
    return shipment


def _check_order(chart: Chart, shipment: Ints, group: Ints) -> None:
    """Check that the groups, which each list their periods in turn, agree on the order."""
    reached: dict[int, int] = {}
    for row, own in enumerate(group.tolist()):
        if shipment[row] < reached.get(own, -1):
            raise _unclear(chart, row, "so the order of the periods is unclear")
        reached[own] = int(shipment[row])


def _unclear(chart: Chart, row: int, reason: str) -> InputError:
    table = chart.table
    return InputError.at(
        table.place_of(row, "batch"),
        f"{table.describe_cell('batch', row)}, as in an earlier row, {reason}.",
        REMEDY,
    )


# --------------------------------------------------------------------------------------------------
# Which period each row and column of a Nevada chart stands for.

ANY_JANUARY = 360  # in months since 1970; for months that are named without their years


@dataclass(frozen=True)
class Periods:
    """Equal periods, numbered from the first shipment's."""

    origin: float  # its start: in months since 1970, or else as an ordinal day
    length: int  # in months, or else in days
    monthly: bool

    @property
    def days(self) -> float:
        return self.length * (MONTH if self.monthly else 1.0)

    def position(self, days: Floats) -> Floats:
        """Where these days lie, in periods since the origin."""
        times = months_since_1970(days) if self.monthly else days
        return (times - self.origin) / self.length

    def number(self, days: Floats) -> Ints:
        return np.asarray(np.floor(self.position(days) + 1e-9).astype(np.int64))

    def ending_at(self, day: date) -> int | None:
        """The last day of a period and the first of the next name the same moment."""
        for position in self.position(day.toordinal() + np.array([1.0, 0.0])):
            if abs(position - round(position)) < 1e-9:
                return round(float(position)) - 1
        return None

    def first_day(self, number: int) -> date:
        return self.last_day(number - 1) + timedelta(days=1)

    def last_day(self, number: int) -> date:
        end = int(self.origin + (number + 1) * self.length)
        first = date(1970 + end // 12, end % 12 + 1, 1).toordinal() if self.monthly else end
        return date.fromordinal(first - 1)


@dataclass(frozen=True)
class Numbering:
    periods: Periods | None  # None unless the chart gives dates with their years
    days: float | None  # a period's length, if the chart says
    rows: Ints
    columns: Ints | None  # None unless the headers place the columns in time beside the rows
    rows_dated: bool = False


def number_periods(chart: Chart, block: Nevada, spec: DataSpec) -> Numbering:
    headers = list(map(date_in, chart.headers))
    if chart.labels and all(map(dates.readings, chart.labels)):
        headers = _years_after(chart.labels, headers) or headers
    in_turn: Ints = np.arange(len(chart.table))
    if not _which_are_dated(chart.labels, headers)[0]:
        in_turn = number_shipments(chart, block.blank_is_zero)
    _, firsts = np.unique(in_turn, return_index=True)
    labels = [chart.labels[i] for i in firsts] if chart.labels else []
    labels, headers, real_years = _with_years(labels, headers)
    labels = [labels[i] for i in in_turn] if labels else []
    by_row, by_column = _which_are_dated(labels, headers)
    if not by_row and not by_column:
        undated = Numbering(None, _named_length(chart), in_turn, None)
        numbered = _numbered_alike(chart, block, undated)
        return numbered or _dated_by_digits(chart, undated, spec) or undated
    _flag_undated(chart, labels if by_row else [], headers)
    dated = []
    if by_row:
        dated += labels
    if by_column:
        dated += headers
    first, end = spans(chart.table, dated)
    if by_row:
        periods = _regular(first, end, len(labels))
        numbers = periods.number(first)
        rows = numbers[: len(labels)]
        columns = numbers[len(labels) :] if by_column else None
    else:
        periods = _regular(first, end, len(headers))
        if block.first_return != "shipment_period":
            periods = replace(periods, origin=periods.origin - periods.length)
        rows = in_turn
        columns = None
    return Numbering(periods if real_years else None, periods.days, rows, columns, by_row)


def _years_after(labels: list[Any], headers: list[Any]) -> list[str]:
    """The years in headers such as 'Returned 2011', if the labels are the years before them."""
    years = years_in(headers)
    shipped = [as_text(label) for label in labels]
    if years and all(len(x) == 4 and x.isdigit() for x in shipped):
        return years if 0 <= int(years[0]) - int(min(shipped)) <= 1 else []
    return []


def _numbered_alike(chart: Chart, block: Nevada, undated: Numbering) -> Numbering | None:
    """A list may count its periods of shipment and of return on one scale."""
    by_return = chart.is_long and (block.layout or chart.layout) == "calendar"
    cells = [as_text(cell) for cell in (*chart.labels, *chart.headers)]
    if not by_return or not all(cell.isdecimal() and len(cell) < 5 for cell in cells):
        return None
    rows, columns = np.split(np.array(list(map(int, cells))), [len(chart.labels)])
    return replace(undated, rows=rows - rows.min(), columns=columns - rows.min(), rows_dated=True)


def _dated_by_digits(chart: Chart, undated: Numbering, spec: DataSpec) -> Numbering | None:
    """Labels such as 202403 may be lots or weeks. They are dates if all else agrees with that."""
    found = [dates.readings(label).get("") for label in chart.labels]
    days = undated.days or days_in(spec.time_unit)
    if not days or not found or not all(found):
        return None
    first, end = np.array(found).T
    periods = _regular(first, end, len(first))
    if abs(periods.days - days) > 0.01 * days:
        return None
    rows = periods.number(first)
    freeze = spec.data.freeze
    if (rows != undated.rows).any():
        filled = (~np.isnan(chart.returns)).sum(axis=1)
        if len(set(filled + undated.rows)) == 1:  # each row is one cell shorter than the last
            return None
    elif freeze and periods.ending_at(freeze) is None:
        return None
    elif not (undated.days or freeze or spec.data.observed_from):
        return None  # the ages are the same either way, and nothing speaks of a calendar
    chart.note(f"labels such as {chart.names[0]} read as dates")
    return Numbering(periods, periods.days, rows, None, rows_dated=True)


def _which_are_dated(labels: list[Any], headers: list[Any]) -> tuple[bool, bool]:
    """Whether the rows are, and whether the columns are."""
    most_labels = sum(bool(dates.readings(cell)) for cell in labels) > len(labels) / 2
    all_headers = all(map(dates.readings, headers))
    # A lot number may look like a year or a day count. It is a date only beside other dates.
    by_row = most_labels and (all_headers or not _all_digits(labels))
    by_column = all_headers and (by_row or not _all_digits(headers))
    return by_row, by_column


def _all_digits(cells: list[Any]) -> bool:
    return all(as_text(cell).isdigit() for cell in cells)


def _named_length(chart: Chart) -> float | None:
    """A period's days, if the headers name one unit of time or count months of development."""
    texts = [*chart.headers, *(chart.table.headers.get(x, "") for x in ("batch", "period"))]
    if months := development_months(chart.headers):
        if chart.labels and all(re.fullmatch(r"(19|20)\d\d", as_text(x)) for x in chart.labels):
            return 12 * MONTH
        return _length_in(chart, [chart.table.headers.get("batch", "")]) or months * MONTH
    return _length_in(chart, texts)


def _length_in(chart: Chart, texts: list[Any]) -> float | None:
    words = " ".join(map(as_text, texts)).lower()
    if chart.is_long:
        words = words.replace("_", " ")
    named = {days for unit, days in DAYS.items() if re.search(rf"\b{unit}s?(?![a-z])", words)}
    return named.pop() if len(named) == 1 else None


def _flag_undated(chart: Chart, labels: list[Any], headers: list[Any]) -> None:
    """Flag what is no date among dates."""
    if labels:
        undated = np.array([cell != "" and not dates.readings(cell) for cell in labels])
        chart.table.flag_cells(undated, "batch", "Write a date, as in the other rows.")
    odd = [i for i, cell in enumerate(headers) if not dates.readings(cell)]
    if 0 < len(odd) < len(headers):
        chart.table.problems.add(
            Notice.at(
                chart.header_place(odd[0]),
                f"the header {quoted(headers[odd[0]])} is not a date, as the other periods' are.",
                "Correct it.",
                chart.table.block.asks("Or set that column aside.", "ignore"),
            )
        )


def spans(table: Table, cells: list[Any]) -> tuple[Floats, Floats]:
    """The first day of each of these dates, and the day after its last."""
    found = [dates.readings(cell) for cell in cells]
    known = len(table.problems)
    order = date_order(table, cells, found)
    if len(table.problems) > known or not all(found):
        table.problems.raise_any()
    first, end = np.array([x.get("") or x.get(order, dates.UNREAD) for x in found]).T
    if np.isnan(first).any():
        raise InputError.about(
            table.place, f"{table.name} mixes date orders.", "Write all its periods as 2024-03."
        )
    return first, end


def _with_years(labels: list[Any], headers: list[Any]) -> tuple[list[Any], list[Any], bool]:
    """Months that are only named get years that put them in order; and whether those are real."""
    real = True
    if labels and all(map(dates.month_named, labels)):
        first_return = _earliest_month(headers[:1])
        real = first_return is not None
        labels = _in_order(labels, ANY_JANUARY if first_return is None else first_return - 1)
    if all(map(dates.month_named, headers)):
        first_shipment = _earliest_month(labels)
        real = real and first_shipment is not None
        headers = _in_order(headers, ANY_JANUARY if first_shipment is None else first_shipment - 10)
    return labels, headers, real


def _earliest_month(cells: list[Any]) -> int | None:
    """In months since 1970, among the cells that are dates in any date order."""
    starts = [found[""][0] for found in map(dates.readings, cells) if "" in found]
    return int(months_since_1970(np.array(starts)).min()) if starts else None


def _in_order(names: list[Any], earliest: int) -> list[Any]:
    """Each named month with its year: the first such month since the one before it."""
    found = []
    month = earliest
    for name in names:
        month += ((dates.month_named(name) or 1) - 1 - month) % 12
        found.append(f"{1970 + month // 12}-{month % 12 + 1:02}")
    return found


def _regular(first: Floats, end: Floats, rows: int) -> Periods:
    """The periods of these dates. The first `rows` of them label rows, and the others columns."""
    steps = np.diff(np.unique(first[rows:] if len(first) > rows + 1 else first))
    days = (end - first).max()
    single_days = days == 1
    # Spreadsheets store a month as one of its days, so the length comes from the spacing.
    if single_days and len(steps):
        days = steps.min()
    if days < 28 or (len(steps) > 1 and (steps == 28).all()):
        return Periods(first[:rows].min(), int(days), monthly=False)
    months = round(float(days) / MONTH)
    start = np.floor(months_since_1970(first[:rows])).min()
    if single_days and not (months_since_1970(end) % 1).any():  # periods named by their last days
        start -= months - 1
    return Periods(start, months, monthly=True)
