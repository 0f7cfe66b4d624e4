"""The readout under the pointer: the series that a figure states, placed in its picture."""

from functools import cache
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from riskpred.report import style
from riskpred.report.draw import Words
from riskpred.report.settings import ReportFigure

MOST = 400  # points of one series; a picture has no room to point at more


class Spot(NamedTuple):
    """A panel's series. A point is its place, in 1/10,000 of the picture, and its two values."""

    series: str
    x_name: str
    y_name: str
    points: list[tuple[int, int, str, str]]


def spots(figure: Figure) -> list[Spot]:
    """The visible points of each series. The figure must have been drawn, to fix its layout."""
    assert isinstance(figure, ReportFigure)
    found = []
    for axes in figure.axes:
        x_words, y_words = (
            cache(figure.words.get(axis, style.number_words)) for axis in (axes.xaxis, axes.yaxis)
        )
        box = axes.bbox.padded(1)
        for series in figure.series.get(axes, []):
            x, y = series.x, series.y
            columns = [x, y, *(series.x_interval or (x, x)), *(series.y_interval or (y, y))]
            rows = np.column_stack(np.broadcast_arrays(*columns)).astype(float)
            rows = rows[np.isfinite(rows).all(axis=1)]
            rows = rows[::-1][:: style.stride(len(rows), MOST) or 1][::-1]  # the last one stays
            pixels = axes.transData.transform(rows[:, :2])
            shown = ((box.min <= pixels) & (pixels <= box.max)).all(axis=1)
            places = (10_000 * pixels[shown] / figure.bbox.size).tolist()
            points = [
                (round(x), round(10_000 - y), _said(x_words, row[2:4]), _said(y_words, row[4:]))
                for (x, y), row in zip(places, rows[shown].tolist(), strict=True)
            ]
            if points:
                found.append(Spot(series.name, axes.get_xlabel(), axes.get_ylabel(), points))
    return found


def _said(words: Words, ends: list[float]) -> str:
    low, high = words(min(ends)), words(max(ends))
    return low if low == high else f"{low} to {high}"
