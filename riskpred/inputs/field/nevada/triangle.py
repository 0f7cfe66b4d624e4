"""Which cells of a Nevada chart are on file, between their shipment and the freeze."""

import re
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

import numpy as np

from riskpred.config.data import Data, Nevada
from riskpred.errors import InputError
from riskpred.inputs.field.nevada.chart import Chart
from riskpred.inputs.field.nevada.periods import Numbering, Periods
from riskpred.inputs.field.nevada.words import development_months
from riskpred.inputs.tables.headers import as_text, comparable
from riskpred.inputs.tables.numbers import parse_number
from riskpred.inputs.tables.table import Table
from riskpred.notices import Remedy
from riskpred.results.calendar import MONTH
from riskpred.stats.arrays import Bools, Floats, Ints

# --------------------------------------------------------------------------------------------------
# The first and the last period that a Nevada chart has on file.


def first_whole_period(day: date | None, periods: Periods | None, table: Table) -> int:
    """The first period that is wholly on file. An earlier one has too low a count."""
    if day is None:
        return 0
    if periods is None:
        raise InputError.about(
            table.place.at_key("data.observed_from"),
            f"data.observed_from is a date, but {table.name} has no dates with their years.",
            "Label the shipments with dates, such as 2024-03.",
        )
    return int(periods.number(np.array([day.toordinal() - 1.0]))[0]) + 1


def period_ending_at(freeze: date, periods: Periods, table: Table) -> int:
    if (last := periods.ending_at(freeze)) is not None:
        return last
    (partial,) = periods.number(np.array([float(freeze.toordinal())]))
    end = periods.last_day(int(partial) - 1)
    raise InputError.about(
        table.place.at_key("data.freeze_date"),
        f"data.freeze_date is {freeze}, in the middle of a period of {table.name}.",
        Remedy(f"Freeze on {end}, the end of the last whole one.", {"data.freeze_date": str(end)}),
    )


def last_filled_period(chart: Chart, block: Nevada, returned: Ints) -> int:
    table = chart.table
    last = int(returned[~np.isnan(chart.returns)].max(initial=0))
    if last >= returned[:, -1].min():
        return last
    if block.blank_is_zero:
        raise InputError.about(
            table.place,
            f"{table.name} ends in blank periods, which may be zeros or may not have come yet.",
            "Write the zeros of the last period that is over.",
            Remedy("Or give dates, and the freeze date.", keys=("data.freeze_date",)),
        )
    table.warn(
        "nevada_blank_periods",
        f"The last columns of {table.name} are blank, and were taken as periods that have not "
        "come yet.",
        "If they are over, write their zeros.",
    )
    return last


# --------------------------------------------------------------------------------------------------
# Which cells of a Nevada chart lie between their shipment and the freeze.

# Half a period moves a forecast by about a quarter, which is beyond the interval of so many.
MANY_RETURNS = 200


@dataclass(frozen=True)
class Triangle:
    """The cells between shipment and freeze. Periods are numbered from the first shipment's."""

    layout: Literal["calendar", "age"]  # what its columns are periods of
    shipped: Ints  # each row's period
    returned: Ints  # each cell's
    mid_period: bool  # returns begin in the shipment period
    last: int  # the period that ends at the freeze
    first: int | None  # the period with which the records begin, if some are missing before it
    periods: Periods | None
    rows_dated: bool

    @property
    def steps(self) -> Ints:
        return self.returned - self.shipped[:, None]

    @property
    def early(self) -> Bools:
        return self.steps < _first_step(self.mid_period)

    @property
    def inside(self) -> Bools:
        return ~self.early & (self.returned <= self.last)

    @property
    def on_file(self) -> Bools:
        return self.inside if self.first is None else self.inside & (self.returned >= self.first)

    @property
    def observed_from(self) -> float:
        """The time from which returns are on file, in periods, with the freeze at 0."""
        return -np.inf if self.first is None else self.first - self.last - 1

    def how_to_start(self, first: int) -> Remedy:
        return _how_to_start(self.periods, first)

    def how_to_end(self, last: int) -> Remedy:
        if self.periods is None:
            return Remedy("If the records end sooner, leave the later cells blank.")
        day = str(self.periods.last_day(last))
        return Remedy(f"If the records end on {day}, freeze there.", {"data.freeze_date": day})

    def age_after(self, steps: Ints) -> Floats:
        """The age, in periods, at the end of the period that is so many after shipment."""
        return steps + (0.5 if self.mid_period else 0.0)


def _how_to_start(periods: Periods | None, first: int) -> Remedy:
    if periods is None:
        return Remedy(
            "If the records begin later, label the shipments with dates such as 2024-03, and give "
            "the first day on file.",
            keys=("data.observed_from",),
        )
    day = str(periods.first_day(first))
    return Remedy(f"If the records begin on {day}, count from then.", {"data.observed_from": day})


def _first_returns(chart: Chart) -> list[Remedy]:
    sets = chart.table.block.sets
    return [
        sets("Returns start in the period after shipment.", first_return="next_period"),
        sets("Returns start in the period of shipment.", first_return="shipment_period"),
    ]


def _first_step(mid_period: bool) -> int:
    """How many periods after their shipment returns can begin."""
    return 0 if mid_period else 1


def find_triangle(chart: Chart, block: Nevada, numbering: Numbering, data: Data) -> Triangle:
    table = chart.table
    periods = numbering.periods
    first = first_whole_period(data.first_on_file, periods, table)
    shipped = numbering.rows
    stated = None if block.first_return is None else block.first_return == "shipment_period"
    layout = block.layout or chart.layout or _layout(chart, numbering)
    if layout == "age":
        steps, mid_period = _steps_by_age(chart, numbering, stated)
        returned = shipped[:, None] + steps
    else:
        columns = numbering.columns
        if columns is None:
            mid_period = _mid_period_by_names(chart, stated)
            columns = np.arange(len(chart.headers)) + _first_step(mid_period)
        else:
            _check_consecutive(chart, columns)
            mid_period = _mid_period_by_cells(chart, shipped, columns, stated, first)
            _check_start(chart, int(columns[0]), max(first, _first_step(mid_period)), periods)
        returned = np.tile(columns, (len(shipped), 1))

    if periods and data.freeze:
        last = period_ending_at(data.freeze, periods, table)
    else:
        last = last_filled_period(chart, block, returned)
    triangle = Triangle(
        layout, shipped, returned, mid_period, last, None, periods, numbering.rows_dated
    )
    if first <= _first_step(mid_period):
        return triangle
    return _from_period(chart, triangle, first, block.cumulative)


def _from_period(chart: Chart, triangle: Triangle, first: int, cumulative: bool) -> Triangle:
    assert triangle.periods is not None
    if cumulative:
        # A first running total may or may not hold earlier returns. Its rises are right either way.
        older = triangle.shipped + _first_step(triangle.mid_period) < first
        has_base = ((triangle.returned == first - 1) & ~np.isnan(chart.returns)).any(axis=1)
        goes_on = ((triangle.returned >= first) & ~np.isnan(chart.returns)).any(axis=1)
        if (older & goes_on & ~has_base).any():
            first += 1
            chart.note("the first running totals serve only as a base")
    if first > triangle.last:
        raise InputError.about(
            chart.table.place.at_key("data.observed_from"),
            f"data.observed_from leaves no whole period of {chart.table.name}, which ends on "
            f"{triangle.periods.last_day(triangle.last)}.",
            "Give the first day from which returns are on file.",
        )
    chart.note(f"returns counted from {triangle.periods.first_day(first)}")
    return replace(triangle, first=first)


def _layout(chart: Chart, numbering: Numbering) -> Literal["calendar", "age"]:
    """The chart's layout. A calendar has its blanks at the lower left; one by age, lower right."""
    if development_months(chart.headers):
        return "age"
    blank = np.isnan(chart.returns)
    blank = blank[~blank.all(axis=1)][:, ~blank.all(axis=0)]
    if numbering.columns is not None or len(blank) <= 1:
        return "calendar"
    if blank[:, 0].any() != blank[:, -1].any():
        return "calendar" if blank[:, 0].any() else "age"
    raise InputError.at(
        chart.table.place.at_key("data.nevada.layout"),
        "neither its headers nor its blanks show what the columns are.",
        chart.table.block.sets("Read them as periods of return.", layout="calendar"),
        chart.table.block.sets("Read them as periods since shipment.", layout="age"),
    )


def _mid_period_by_names(chart: Chart, stated: bool | None) -> bool:
    """Without dates, only a first column named like the first row shows when returns begin."""
    if stated is not None:
        return stated
    if chart.labels:
        label = chart.labels[0]
        alike = comparable(label) == comparable(chart.headers[0])
        if alike and np.isnan(parse_number(label, ".")):  # both may merely be numbered from 1
            return True
    (chart.table.ask if np.nansum(chart.returns) >= MANY_RETURNS else chart.table.warn)(
        "nevada_first_return",
        f"The rows of {chart.table.name} were read as one period after another, and its first "
        "column as the period after the first shipment.",
        *_first_returns(chart),
    )
    return False


def _check_consecutive(chart: Chart, columns: Ints) -> None:
    if (np.diff(columns) != 1).any():
        gap = int(np.argmax(np.diff(columns) != 1)) + 1
        noun = "period" if chart.is_long else "column"
        raise InputError.at(
            chart.header_place(gap),
            f"the {noun} {as_text(chart.headers[gap])!r} does not follow the period before it.",
            "Give every period once and in order, with 0 where nothing came back.",
        )


def _check_start(chart: Chart, start: int, needed: int, periods: Periods | None) -> None:
    if start > needed:
        by_age = "If the columns are periods since shipment, number them 1, 2, 3."
        raise InputError.at(
            chart.header_place(0),
            f"the periods begin with {as_text(chart.headers[0])!r}, but the first shipment could "
            "have had returns before that.",
            _how_to_start(periods, start),
            "If earlier returns are on file, add their periods, with 0 where nothing came back.",
            by_age if start == 1 else "",
        )


def _mid_period_by_cells(
    chart: Chart, shipped: Ints, columns: Ints, stated: bool | None, first: int
) -> bool:
    table = chart.table
    steps = columns - shipped[:, None]
    filled = ~np.isnan(chart.returns)
    if stated is not None:
        mid_period = stated
    elif (chart.returns[steps == 0] > 0).any():
        mid_period = True
    else:  # zeros in the shipment periods count, unless they only fill the chart's corner
        mid_period = bool(columns[0] <= max(first, 0) and filled[steps == 0].any())
        if mid_period and filled[steps < 0].any():
            raise InputError.about(
                table.place.at_key("data.nevada.first_return"),
                f"{table.name} has zeros up to and in each shipment period, so it does not show "
                "when returns can begin.",
                *_first_returns(chart),
            )
    return mid_period


def _steps_by_age(chart: Chart, numbering: Numbering, stated: bool | None) -> tuple[Ints, bool]:
    """Each column's periods since shipment, and whether returns begin in the shipment period."""
    digits = [_last_number(as_text(header)) for header in chart.headers]
    if months := development_months(chart.headers):
        _check_development(chart, months, numbering)
    elif numbering.columns is None and all(digits):
        numbers = [int(x) for x in digits]
        if (np.diff(numbers) != 1).any() or numbers[0] > 1:
            raise InputError.at(
                chart.table.place,
                f"the columns {', '.join(digits[:8])} do not count up by one from 0 or 1.",
                "Give one column for every period since shipment, and head them 1, 2, 3.",
                chart.table.block.asks(
                    "If the units were taken for a label, say which column holds them.",
                    "columns.units",
                ),
            )
    from_zero = digits[0] != "" and int(digits[0]) == 0
    mid_period = from_zero if stated is None else stated
    first = 0 if from_zero else _first_step(mid_period)
    return first + np.arange(len(digits)), mid_period


def _check_development(chart: Chart, months: int, numbering: Numbering) -> None:
    """Check that columns of so many months each are as long as the shipments' periods."""
    if len(chart.table) > 1 and round((numbering.days or 0) / MONTH) != months:
        raise InputError.at(
            chart.header_place(0),
            f"the columns are {months} months apart, but the shipments are not.",
            "Add up columns or rows until both have periods of one length.",
        )
    chart.note(f"the periods read as months of development, {months} in each")


def _last_number(header: str) -> str:
    numbers: list[str] = re.findall("[0-9]{1,6}", header)
    return numbers[-1] if numbers else ""
