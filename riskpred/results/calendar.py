"""Time units that have a length in days, the date orders, and the dates that label forecasts."""

import calendar
import math
from datetime import date, timedelta

MONTH = 365.25 / 12
DAYS = {"day": 1.0, "week": 7.0, "month": MONTH, "quarter": 3 * MONTH, "year": 12 * MONTH}
DATE_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def days_in(unit: str) -> float | None:
    return DAYS.get(unit.strip().lower().removesuffix("s"))


def date_after(freeze: date | None, time: float, unit: str) -> str | None:
    """The calendar date so long after the freeze, if there is one."""
    unit_days = days_in(unit)
    if freeze is None or unit_days is None:
        return None
    months = int(time * unit_days / MONTH + math.copysign(1e-9, time)) if unit_days >= MONTH else 0
    try:
        year, month = divmod(12 * freeze.year + freeze.month - 1 + months, 12)
        last = calendar.monthrange(year, month + 1)[1]
        at_end = (freeze + timedelta(1)).day == 1
        moved = date(year, month + 1, last if at_end else min(freeze.day, last))
        return (moved + timedelta(round(time * unit_days - months * MONTH))).isoformat()
    except (ValueError, OverflowError):  # past the year 9999
        return None
