"""A coordinate of a figure, in the words of its axis."""

import math
from bisect import bisect
from collections.abc import Callable
from datetime import date
from typing import Any

import numpy as np
from matplotlib.ticker import FixedLocator, FuncFormatter

from riskpred.report import style
from riskpred.report.field.dates import date_ticks
from riskpred.results.calendar import date_after
from riskpred.results.document import SavedDocument, is_of_field_data
from riskpred.stats.families import FAMILIES

Words = Callable[[float], str]
Ticks = dict[float, str]


def axis_words(axis: Any, document: SavedDocument) -> Words:
    formatter = axis.get_major_formatter()
    form = formatter.func if isinstance(formatter, FuncFormatter) else None
    if form is style.percent_tick:
        return _percent
    if form is style.tick or not isinstance(axis.get_major_locator(), FixedLocator):
        return lambda value: str(formatter(_rounded(value)))
    # With ticks set by hand, a coordinate is not the value. A scale is used only if it gives
    # every one of the labels; otherwise the labels are all that we know.
    places = axis.get_majorticklocs().tolist()
    ticks = dict(sorted(zip(places, formatter.format_ticks(places), strict=True)))
    return (
        _dates(ticks, axis.get_view_interval(), document)
        or _paper(ticks)
        or (lambda value: _among(ticks, value))
    )


def _dates(ticks: Ticks, limits: tuple[float, float], document: SavedDocument) -> Words | None:
    if not ticks or not is_of_field_data(document) or document["freeze_date"] is None:
        return None
    if all(date_ticks(document, *limits, most) != ticks for most in range(2, 13)):
        return None
    freeze, unit = date.fromisoformat(document["freeze_date"]), document["time_unit"]
    return lambda time: date_after(freeze, time, unit) or ""


def _paper(ticks: Ticks) -> Words | None:
    if len(ticks) < 3 or not all(label.endswith("%") for label in ticks.values()):
        return None
    for family in FAMILIES.values():

        def share(place: float, standard: Any = family.standard) -> float:
            return float(standard.cdf(np.array([place]))[0])

        if all(style.percent_tick(share(place)) == label for place, label in ticks.items()):
            return lambda place: _percent(share(place))
    return None


def _among(ticks: Ticks, value: float) -> str:
    for place, label in ticks.items():
        if math.isclose(place, value, abs_tol=1e-9):
            return label
    if not ticks:
        return ""
    labels, after = list(ticks.values()), bisect(list(ticks), value)
    if after == 0:
        return f"short of {labels[0]}"
    if after == len(ticks):
        return f"past {labels[-1]}"
    return f"between {labels[after - 1]} and {labels[after]}"


def _percent(share: float) -> str:
    if 0.9999 < share < 1 - 1e-12:
        return "over 99.99%"
    return style.tick(_rounded(100 * share)) + "%"


def _rounded(value: float) -> float:
    return float(f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}")
