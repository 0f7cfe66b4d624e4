"""Drawing lines, bands and bars. Each function also states, on the figure, the series it drew.

The HTML page shows those series under the pointer. What is drawn on the axes directly, such as a
rule or a legend's sample, has no readout.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, cast

import numpy as np
from numpy.typing import ArrayLike

from riskpred.stats.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.container import BarContainer

    from riskpred.report.settings import ReportFigure

Words = Callable[[float], str]
Interval = tuple[ArrayLike, ArrayLike]


@dataclass(frozen=True)
class Series:
    """Points in a panel's coordinates. A point reads as its interval, where it has one."""

    name: str
    x: ArrayLike
    y: ArrayLike
    x_interval: Interval | None = None
    y_interval: Interval | None = None


def state(axes: Axes, *series: Series) -> None:
    """Record series that this panel shows."""
    cast("ReportFigure", axes.figure).series.setdefault(axes, []).extend(series)


def read_as(axis: Axis, words: Words) -> None:
    """Record how to word this axis's coordinates, if they are not plain numbers."""
    cast("ReportFigure", axis.figure).words[axis] = words


def line(
    axes: Axes,
    x: ArrayLike,
    y: ArrayLike,
    *form: str,
    label: str | None = None,
    name: str = "",
    **look: Any,
) -> None:
    """Draw a line or markers. `name` is for the readout, if the legend has no `label`."""
    axes.plot(x, y, *form, label=label, **look)
    state(axes, Series(label or name, x, y))


def steps(axes: Axes, edges: Floats, heights: Floats, *form: str, label: str, **look: Any) -> None:
    """Draw a step that ends at each edge. The first edge only starts the line."""
    axes.step(edges, heights, *form, label=label, **look)
    state(axes, Series(label, edges[1:], heights[1:]))


def columns(axes: Axes, edges: Floats, heights: Floats, *, label: str, **look: Any) -> None:
    """Fill each period between these edges up to its height. It is read at its end."""
    axes.stairs(heights, edges, fill=True, label=label, **look)
    state(axes, Series(label, edges[1:], heights))


def band(
    axes: Axes,
    x: ArrayLike,
    interval: Interval,
    color: str,
    label: str | None = None,
    alpha: float = 0.18,
    step: Literal["pre", "post"] | None = None,
    name: str = "",
) -> None:
    """Shade an interval along x. It can be read at both edges, and in the middle of each step."""
    x, lower, upper = (np.array(each, dtype=float) for each in (x, *interval))
    axes.fill_between(x, lower, upper, step=step, color=color, alpha=alpha, lw=0, label=label)
    across = None
    if step:
        wide = np.flatnonzero(np.diff(x))
        across, own = (x[wide], x[wide + 1]), wide + (step == "pre")
        x, lower, upper = np.mean(across, axis=0), lower[own], upper[own]
    state(axes, *(Series(label or name, x, y, across, (lower, upper)) for y in (lower, upper)))


def bars(
    axes: Axes,
    places: ArrayLike,
    heights: ArrayLike,
    width: float,
    shift: float = 0,
    *,
    label: str,
    yerr: Floats | None = None,
    **look: Any,
) -> None:
    """Draw upright bars, `shift` beside their places. `yerr` adds whiskers of that half length."""
    x, y = np.add(places, shift), np.array(heights, dtype=float)
    axes.bar(x, y, width, label=label, yerr=yerr, **look)
    state(axes, Series(label, x, y, (places, places)))
    if yerr is not None:
        ends = y - yerr, y + yerr
        state(axes, *(Series(label, x, end, (places, places), ends) for end in ends))


def lying_bars(
    axes: Axes, places: ArrayLike, lengths: ArrayLike, width: float, label: str = "", **look: Any
) -> BarContainer:
    """Draw horizontal bars from 0, and return them."""
    state(axes, Series(label, lengths, places))
    return axes.barh(places, lengths, width, label=label, **look)


def spans(axes: Axes, places: ArrayLike, interval: Interval, label: str = "", **look: Any) -> None:
    """Draw a horizontal line over each place's interval. It can be read at both ends."""
    axes.hlines(places, *interval, label=label, **look)
    state(axes, *(Series(label, end, places, interval) for end in interval))
