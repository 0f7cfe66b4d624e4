"""Time units, dates after the freeze, and the lengths of time that people think in."""

import calendar
import math
from collections.abc import Sequence
from datetime import date, timedelta

# --------------------------------------------------------------------------------------------------
# Time units that have a length in days, the date orders, and the dates that label forecasts.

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


# --------------------------------------------------------------------------------------------------
# Lengths of time that people think in, for each time unit.

SPACINGS = {
    DAYS["day"]: (1, 7, 14, 30, 60, 90, 180, 365, 730, 1825),
    DAYS["week"]: (1, 2, 4, 13, 26, 52, 104, 260),
    DAYS["month"]: (1, 2, 3, 6, 12, 24, 36, 60, 120, 240),
    DAYS["quarter"]: (1, 2, 4, 8, 12, 20, 40),
}
WAITS = {
    DAYS["day"]: (7, 14, 30, 90, 180),
    DAYS["week"]: (1, 2, 4, 13, 26),
    DAYS["month"]: (1, 2, 3, 6, 12),
    DAYS["quarter"]: (1, 2, 3, 4),
    DAYS["year"]: (0.25, 0.5, 1, 2),
}
FEW_UNITS = 24  # a horizon up to this long is counted off in ones, whatever its unit


def round_horizons(horizons: Sequence[float], unit: str, most: int) -> list[float]:
    """At most so many horizons, a round span apart and ending with the last. Empty if none fit."""
    *earlier, last = horizons
    for spacing in SPACINGS.get(days_in(unit) or 0, ()):
        wanted = math.ceil(last / spacing) - 1
        found = [horizon for horizon in earlier if horizon % spacing == 0]
        if 0 < wanted < most and len(found) == wanted:
            return [*found, last]
    return []


def round_span(least: float, unit: str) -> float:
    """The shortest round length of time that is at least so long."""
    usual = SPACINGS.get(days_in(unit) or 0, ())
    power = math.floor(math.log10(least))
    others = (float(f"{digit}e{power}") for digit in (1, 2, 5, 10))
    return float(next(span for span in (*usual, *others) if span >= least))


def round_waits(horizon: float, unit: str) -> list[float]:
    """Delays to a plan's start that are worth comparing."""
    usual = WAITS.get(days_in(unit) or 0, WAITS[DAYS["month"]] if horizon <= FEW_UNITS else ())
    waits = [float(wait) for wait in usual if wait <= horizon]
    if len(waits) > 1:
        return waits
    power = math.floor(math.log10(horizon))
    numbers = [float(f"{digit}e{p}") for p in range(power - 2, power + 1) for digit in (1, 2, 5)]
    return [number for number in numbers if number <= horizon / 2][-5:]
