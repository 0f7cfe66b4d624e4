"""Dates for an axis whose times count from the freeze. Nothing here imports Matplotlib."""

import calendar
from datetime import date

from riskpred.results import wording
from riskpred.results.calendar import MONTH, date_after, days_in
from riskpred.results.field.sections import FieldDocument

TICK_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600)  # in months


def date_ticks(document: FieldDocument, low: float, high: float, most: int) -> dict[float, str]:
    """The starts of months or years between these times, with their labels."""
    unit = document["time_unit"]
    unit_days = days_in(unit)
    if document["freeze_date"] is None or unit_days is None:
        return {}
    freeze = date.fromisoformat(document["freeze_date"])
    start, end = date_after(freeze, low, unit), date_after(freeze, high, unit)
    if start is None or end is None:
        return {}
    first, last = (12 * x.year + x.month - 1 for x in map(date.fromisoformat, (start, end)))
    step = next((x for x in TICK_STEPS if last - first <= most * x), None)
    if step is None:
        return {}
    ticks = {}
    for month in range(first + 1, min(last + 2, 12 * (date.max.year + 1))):
        day = date(month // 12, month % 12 + 1, 1)
        time = _time_of(day, freeze, unit_days)
        if month % step == 0 and low <= time <= high:
            name = wording.MONTHS[day.month - 1][:3]
            ticks[time] = f"{name} {day.year}" if step < 12 else str(day.year)
    return ticks


def _time_of(month: date, freeze: date, unit_days: float) -> float:
    """The time from the freeze to a month's start.

    The freeze is the end of its day, and units of a month or more count whole months.
    """
    if unit_days < MONTH:
        return ((month - freeze).days - 1) / unit_days
    passed = freeze.day / calendar.monthrange(freeze.year, freeze.month)[1]
    months = 12 * (month.year - freeze.year) + month.month - freeze.month - passed
    return months * (MONTH / unit_days)
