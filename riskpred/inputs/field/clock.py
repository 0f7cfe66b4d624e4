"""Between calendar dates and the model's time, which is 0 at the freeze."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from riskpred.errors import InputError
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.tables.dates import Days, name_of
from riskpred.notices import Place, Remedy, quoted
from riskpred.results.calendar import DAYS, MONTH, days_in
from riskpred.stats.arrays import Floats, Ints

EPOCH = date(1970, 1, 1).toordinal()
TimeSpan = tuple[Floats, Floats]  # when each date's period starts and ends


def months_since_1970(days: Floats) -> Floats:
    """Whole calendar months, and the share of the next that has passed."""
    known = np.nan_to_num(days, nan=EPOCH) - EPOCH
    month = np.floor(known).astype(np.int64).astype("datetime64[D]").astype("datetime64[M]")
    first: Ints = month.astype("datetime64[D]").astype(np.int64)
    following: Ints = (month + np.timedelta64(1, "M")).astype("datetime64[D]").astype(np.int64)
    return np.asarray(month.astype(np.int64) + (days - EPOCH - first) / (following - first))


@dataclass(frozen=True)
class Clock:
    end: float  # the moment of the freeze, as an ordinal day
    unit_days: float
    by_calendar: bool  # every month counts as one month, whatever its length

    @classmethod
    def of(cls, spec: DataSpec, table: Place, starts: Days | None, events: list[Days]) -> "Clock":
        """The clock for these dates of entry into service, and of failure or report."""
        freeze = spec.data.freeze
        if freeze is None:
            raise InputError.about(
                table.at_key("data.freeze_date"),
                f"{table} holds dates, so data.freeze_date is needed: the last day that the data "
                "cover. It is never inferred from the last claim.",
                Remedy("Give that day.", keys=("data.freeze_date",)),
            )
        unit_days = days_in(spec.time_unit)
        if unit_days is None:
            raise InputError.about(
                table.at_key("time_unit"),
                f"{table} holds dates, but time_unit is {quoted(spec.time_unit)}.",
                Remedy(f"Choose one of {', '.join(DAYS)}.", keys=("time_unit",)),
            )
        # Claims that are known by month cannot cover only the first day of one.
        monthly = ((x.end - x.first)[x.known] >= 28 for x in events)
        dated = freeze.day == 1 and any(x.known.any() for x in events)
        at_its_start = dated and all(x.all() for x in monthly)
        firsts = np.unique(starts.first[starts.known]) if starts else np.zeros(0)
        by_calendar = unit_days >= MONTH and not (months_since_1970(firsts) % 1).any()
        end = freeze.toordinal() if at_its_start else freeze.toordinal() + 1
        return cls(end, unit_days, by_calendar)

    def time(self, days: Floats) -> Floats:
        if not self.by_calendar:
            times = days - self.end
            times /= self.unit_days
            return times
        months = months_since_1970(days) - months_since_1970(np.array([self.end]))
        return months / round(self.unit_days / MONTH)

    def months(self, times: Floats) -> Floats:
        """These times as months since 1970."""
        if not self.by_calendar:
            return months_since_1970(self.end + times * self.unit_days)
        return months_since_1970(np.array([self.end])) + times * round(self.unit_days / MONTH)

    def span(self, days: Days) -> TimeSpan:
        """The first and last time of each of these periods.

        One that holds the freeze ends there.
        """
        across = (days.first < self.end) & (days.end > self.end)
        end = np.where(across, self.end, days.end) if across.any() else days.end
        return self.time(days.first), self.time(end)

    def usual_width(self, days: Days | None) -> float:
        """How long the periods are that these dates name; 0 if there are none."""
        if days is None or not days.known.any():
            return 0.0
        return float(np.median((days.end - days.first)[days.known])) / self.unit_days

    def middle(self, days: Days) -> Floats:
        first, last = self.span(days)
        return (first + last) / 2


def period_name(first: float, end: float) -> str:
    return name_of((first, end))
