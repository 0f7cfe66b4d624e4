"""The first and the last period that a Nevada chart has on file."""

from datetime import date

import numpy as np

from riskpred.config.nevada import Nevada
from riskpred.errors import InputError
from riskpred.inputs.field.nevada.chart import Chart
from riskpred.inputs.field.nevada.periods import Periods
from riskpred.inputs.tables.table import Table
from riskpred.notices import Remedy
from riskpred.stats.arrays import Ints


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
