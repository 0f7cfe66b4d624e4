"""Field data as a Nevada chart. A cell is dated by its return, so it contains the delay."""

from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np

from riskpred.errors import InputError
from riskpred.field.model.fleet import Batches, Kind, Rows
from riskpred.inputs.field.clock import Clock
from riskpred.inputs.field.grouping import Grouping, with_spare_columns
from riskpred.inputs.field.nevada.chart import Chart
from riskpred.inputs.field.nevada.long_form import is_long, read_long
from riskpred.inputs.field.nevada.periods import Periods, number_periods
from riskpred.inputs.field.nevada.returns import (
    ask_if_never_falling,
    ask_of_zeros,
    blank_cells,
    counted_returns,
    cut_off,
    doubt_slipped_rows,
    flag_excess,
    missing_columns,
)
from riskpred.inputs.field.nevada.triangle import find_triangle
from riskpred.inputs.field.nevada.wide import read_wide
from riskpred.inputs.field.nevada.words import header_score
from riskpred.inputs.field.records import NevadaRecords
from riskpred.inputs.field.rules import warn_of_shipments
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.tables.headers import as_text
from riskpred.inputs.tables.reader import Reader
from riskpred.notices import Place, Remedy
from riskpred.results import wording
from riskpred.results.calendar import MONTH, days_in
from riskpred.stats.arrays import Bools, Floats

PLANNED_SALES = "nevada_planned_sales"  # a warning, which a config with future units withdraws


def read_nevada(spec: DataSpec, reader: Reader) -> NevadaRecords:
    block = spec.data.nevada
    assert block is not None
    sheet = reader.sheet(block, "nevada", header_score)
    read_chart = read_long if is_long(sheet, block) else read_wide
    chart = read_chart(spec, reader, sheet)
    table = chart.table
    has_bad_cells = bool(reader.problems)
    try:
        numbering = number_periods(chart, block, spec)
        triangle = find_triangle(chart, block, numbering, spec.data)
    except InputError:
        if not reader.problems:
            raise
        if not block.cumulative:  # this check needs no periods
            flag_excess(chart, np.nan_to_num(chart.returns), False, spec.repeats)
        raise reader.problems.error() from None
    unit_days = days_in(spec.time_unit)
    period = numbering.days / unit_days if numbering.days and unit_days else 1.0
    counts = counted_returns(chart, triangle, block.cumulative, spec.repeats)
    if has_bad_cells:
        raise reader.problems.error()
    exact = block.ages == "exact"
    if exact and triangle.mid_period:
        raise exact_ages_error(table.place)

    begun = triangle.shipped <= triangle.last
    table.leave_out("shipped after the freeze", int((~begun).sum()))
    ages = triangle.age_after(triangle.last - triangle.shipped) * period
    _offer_planned_sales(chart, -ages, ~begun & (chart.units > 0))
    batch = np.cumsum(begun) - 1
    row, column = np.nonzero(counts)
    upper = triangle.age_after(triangle.steps[row, column]) * period
    lower = upper if exact else np.maximum(upper - period, 0.0)
    kind = Kind.FAILED if exact else Kind.REPORTED
    batches = Batches(chart.names, ages, chart.units)[begun]
    batches = _with_traits(batches, chart, begun)

    warn_of_shipments(table)
    if "cumulative" not in block.model_fields_set:
        ask_if_never_falling(chart, triangle)
    blanks = [] if block.blank_is_zero else blank_cells(chart, triangle, counts, period)
    if block.blank_is_zero:
        doubt_slipped_rows(chart, triangle, counts)
    ask_of_zeros(chart, triangle, counts)
    if not chart.is_long:
        table.account["columns"]["returns"] = (
            f"{as_text(chart.headers[0])} to {as_text(chart.headers[-1])}"
        )
    if not triangle.rows_dated:
        chart.note("shipments taken as one period after another")
    table.account.update(
        {
            "layout": triangle.layout,
            "period": wording.duration(float(f"{period:.4g}"), spec.time_unit),
            "cumulative": block.cumulative,
            "ages": "mid_period" if triangle.mid_period else block.ages,
            "units": int(batches.units.sum()),
            "failures": int(counts.sum()),
        }
    )
    freeze = spec.data.freeze
    if freeze is None and numbering.periods:
        freeze = numbering.periods.last_day(triangle.last)
    records = NevadaRecords(
        batches=batches,
        rows=Rows.of(kind, lower, upper, counts[row, column], batch[row], ages[row]),
        origins=chart.origins(row, column),
        freeze=freeze,
        clock=_clock(numbering.periods, triangle.last, unit_days),
        problems=reader.problems,
        gaps=blanks + missing_columns(chart, triangle, counts, period),
        observed_from=triangle.observed_from * period,
        cut_off=cut_off(chart, triangle, counts, period),
        scope_columns=chart.grouping.scope_columns(table),
    )
    if chart.is_long:  # its other columns may describe the returns, not the shipments
        return records
    regroup = partial(_regrouped, records, chart, begun)
    return with_spare_columns(records, table, chart.grouping, regroup)


def _offer_planned_sales(chart: Chart, times: Floats, planned: Bools) -> None:
    """Offer the rows that are shipped after the freeze, at these times, as future units."""
    if not planned.any():
        return
    future: Counter[str] = Counter()
    for time, units in sorted(zip(times[planned], chart.units[planned], strict=True)):
        future[f"{time:.6g}"] += int(units)
    chart.table.warn(
        PLANNED_SALES,
        f"{chart.table.name} has {wording.counted(future.total(), 'unit')} in "
        f"{wording.counted(len(future), 'period')} after the freeze, which the forecast "
        "leaves out.",
        Remedy(
            "If they are planned sales, forecast them too.", {"forecast.future_units": dict(future)}
        ),
        place=chart.table.place_of_all(np.flatnonzero(planned), "units"),
    )


def _with_traits(batches: Batches, chart: Chart, begun: Bools) -> Batches:
    """The batches with their traits. Each row that has `begun` is one batch."""
    traits = chart.grouping.traits(chart.table, begun, begun & (chart.units > 0))
    return traits[begun].given_to(batches)


def _regrouped(
    records: NevadaRecords, chart: Chart, begun: Bools, grouping: Grouping
) -> NevadaRecords:
    chart = replace(chart, table=chart.table.unrecorded(), grouping=grouping)
    return replace(records, batches=_with_traits(records.batches, chart, begun))


def _clock(periods: Periods | None, last: int, unit_days: float | None) -> Clock | None:
    """The chart's clock. A time unit that has no length of its own is the chart's period."""
    if periods is None:
        return None
    unit_days = unit_days or periods.days
    end = periods.last_day(last).toordinal() + 1
    return Clock(end, unit_days, by_calendar=periods.monthly and unit_days >= MONTH)


def exact_ages_error(table: Place) -> InputError:
    return InputError.at(
        table.at_key("data.nevada.ages"),
        "ages: exact cannot hold with a delay, a sales lag or returns in the shipment period, "
        "since a failure could then have an age of 0.",
        Remedy("Read each return as lying within its period.", {"data.nevada.ages": "interval"}),
    )
