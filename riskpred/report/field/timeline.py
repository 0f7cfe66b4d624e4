"""Axes of time from the freeze, shown as dates, and the reports drawn on them."""

from __future__ import annotations

import calendar
from datetime import date
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from riskpred.report import draw, style
from riskpred.report.style import GREY, INK, Numbers
from riskpred.results import wording
from riskpred.results.calendar import MONTH, date_after, days_in
from riskpred.results.field.diagnostics import History
from riskpred.results.field.sections import FieldDocument
from riskpred.stats.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# --------------------------------------------------------------------------------------------------
# What the field commands' charts of reports over time share.


def from_zero(cumulative: Numbers) -> Floats:
    """Cumulative numbers or intervals, with their value of 0 at the freeze."""
    found = style.values(cumulative)
    return np.concatenate([np.zeros_like(found[:1]), found])


def time_label(document: FieldDocument) -> str:
    freeze = document["freeze_date"]
    what = f"Time from the freeze on {freeze}" if freeze else "Time from the data freeze"
    return style.unit_label(what, document["time_unit"])


def time_axis(axes: Axes, document: FieldDocument, what: str = "Date", most: int = 8) -> bool:
    """Show times from the freeze as dates, and say if that could be done. Set the limits first."""
    ticks = date_ticks(document, *axes.get_xlim(), most)
    if len(ticks) < 2:
        axes.set_xlabel(time_label(document))
        return False
    show_dates(axes, document, ticks)
    axes.set_xlabel(what)
    return True


def show_dates(axes: Axes, document: FieldDocument, ticks: dict[float, str]) -> None:
    """Set these ticks from `date_ticks`, and have the axis's times read as dates."""
    assert document["freeze_date"]
    freeze = date.fromisoformat(document["freeze_date"])
    axes.set_xticks(list(ticks), list(ticks.values()))
    draw.read_as(axes.xaxis, partial(_date_words, freeze, document["time_unit"]))


def _date_words(freeze: date, unit: str, time: float) -> str:
    return date_after(freeze, time, unit) or ""


def band_label(document: FieldDocument) -> str:
    return f"{wording.level(document['level'])} prediction interval"


def mark_freeze(axes: Axes) -> None:
    axes.axvline(0, color=GREY, lw=0.8)
    axes.annotate(
        "freeze", (0, 1), (3, -2), axes.get_xaxis_transform(), "offset points", va="top", color=GREY
    )


def draw_history(axes: Axes, history: History, label: str = "Reported") -> None:
    times = [history["grid"][0], *history["at"]]
    counts = [0, *history["observed"]]
    end = max(history["grid"][-1], times[-1])
    draw.line(
        axes, [*times, end], [*counts, counts[-1]], drawstyle="steps-post", color=INK, label=label
    )


# --------------------------------------------------------------------------------------------------
# Dates for an axis whose times count from the freeze.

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
