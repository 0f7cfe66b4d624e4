"""The look that all figures share.

Matplotlib is imported only when a figure is drawn, so that a run with no report starts sooner.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from riskpred.report.draw import read_as
from riskpred.results import wording
from riskpred.stats.arrays import Floats
from riskpred.stats.families import FAMILIES

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay distinct with the common kinds of colour blindness
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
SKY = "#56B4E9"
PINK = "#CC79A7"
INK = "#222222"
GREY = "#777777"
PALE = "#B4B4B4"
SERIES = (BLUE, ORANGE, GREEN, RED, PINK, SKY, INK, GREY)
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "<")
DASHES = ("-", "--", "-.", ":")
WIDTH = 7.0  # inches
DPI = 160

SETTINGS: dict[str, object] = {
    "font.size": 8.0,
    "axes.titlesize": 8.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#E8E8E8",
    "grid.linewidth": 0.6,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "lines.linewidth": 1.5,
    "lines.markersize": 4.0,
    "legend.frameon": False,
    "text.hinting": "no_hinting",  # quicker, and the pictures are never shown pixel for pixel
    "text.parse_math": False,  # users' text may hold dollar signs
}
PAPER_TICKS = (1e-4, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 0.999)

# From results.json, at any depth. None stands for what is undefined.
Numbers = Sequence["float | Numbers | None"]


def panels(
    height: float, columns: int = 1, rows: int = 1, shares: Sequence[float] | None = None
) -> tuple[Figure, list[Axes]]:
    """A new figure and its panels. `shares` divide the height among rows, or else the width."""
    from matplotlib.ticker import MaxNLocator

    from riskpred.report.settings import ReportFigure

    figure = ReportFigure((WIDTH, height), DPI)
    sizes = {"height_ratios" if rows > 1 else "width_ratios": shares}
    axes = list(figure.subplots(rows, columns, squeeze=False, gridspec_kw=sizes).flat)
    for each in axes:
        for spine in each.spines.values():  # the ticks' labels reach further, and are measured
            spine.set_in_layout(False)
        for axis, most in ((each.xaxis, 8 if columns == 1 else 5), (each.yaxis, 6)):
            axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10]))
            axis.set_major_formatter(tick)
    return figure, axes


def grid(size: int, height: float, across: int) -> tuple[Figure, list[Axes]]:
    """A new figure and so many panels, in rows of about this height."""
    columns = 2 if size == 4 else min(size, across)
    rows = math.ceil(size / columns)
    figure, axes = panels(0.5 + (height - 0.5) * rows, columns, rows)
    for spare in axes[size:]:
        spare.remove()
    return figure, axes[:size]


def stride(size: int, most: int) -> int:
    """The least step that takes at most so many items."""
    return math.ceil(size / most)


def tick(value: float, position: float | None = None) -> str:
    value = float(f"{value:.8g}")
    if value != 0 and not 1e-5 <= abs(value) < 1e8:
        label = wording.number(value, 2).replace(".0e", "e")
    elif abs(value) < 1:
        label = np.format_float_positional(value, trim="-")
    else:
        label = wording.exact(value)
    return label.replace("-", "−")


def percent_tick(value: float, position: float | None = None) -> str:
    return tick(100 * value) + "%"


def number_words(value: float) -> str:
    """A coordinate for the readout: four digits, or all of its whole ones."""
    return tick(float(f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"))


def _percent_words(share: float) -> str:
    return "over 99.99%" if 0.9999 < share < 1 - 1e-12 else number_words(100 * share) + "%"


def _paper_words(distribution: str, place: float) -> str:
    return _percent_words(float(FAMILIES[distribution].standard.cdf(np.array([place]))[0]))


def name_at(names: Sequence[str], place: float, first: int = 0) -> str:
    """The name nearest to a coordinate, on an axis whose names stand at `first`, `first + 1`..."""
    index = round(place) - first
    return wording.shortened(names[index], 80) if 0 <= index < len(names) else ""


def as_percent(axis: Axis) -> None:
    read_as(axis, _percent_words)
    axis.set_major_formatter(percent_tick)


def whole_ticks(axis: Axis) -> None:
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))


def log_x_axis(axes: Axes, most: int = 7) -> None:
    """Give x a log scale with plain, round labels. Call it after the limits are settled."""
    axes.set_xscale("log")
    _log_ticks(axes.xaxis, most)


def log_y_axis(axes: Axes) -> None:
    """Give y a log scale with plain, round labels. Call it after the limits are settled."""
    axes.set_yscale("log")
    _log_ticks(axes.yaxis, 7)


def _log_ticks(axis: Axis, most: int) -> None:
    from matplotlib.ticker import LogLocator, MaxNLocator

    low, high = axis.get_view_interval()
    decades = np.log10(high) - np.log10(low)
    if decades < 1.0:
        axis.set_major_locator(MaxNLocator(most - 1, steps=[1, 2, 5, 10]))
    else:
        subs = (1.0, 2.0, 5.0) if 3 * decades <= most else (1.0,)
        axis.set_major_locator(LogLocator(subs=subs, numticks=most))
    axis.set_major_formatter(tick)
    axis.set_minor_formatter("")
    axis.set_ticks([], minor=True)


def named_ticks(axis: Axis, names: Sequence[str], most: int = 24, slanted: bool = False) -> None:
    read_as(axis, partial(name_at, names))
    labels = [wording.shortened(name, most) for name in names]
    if slanted:
        axis.set_ticks(range(len(names)), labels, rotation=45, ha="right", rotation_mode="anchor")
    else:
        axis.set_ticks(range(len(names)), labels)


def legend(figure: Figure, columns: int = 4, fontsize: float = 8) -> None:
    """One legend above the panels, where it can hide nothing."""
    entries: dict[str, Artist] = {}
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    if not entries:
        return
    figure.legend(
        list(entries.values()),
        list(entries),
        loc="upper left",
        borderaxespad=0.2,
        ncols=columns,
        fontsize=fontsize,
        columnspacing=1.4,
    )


def series_label(name: str, most: int = 40) -> str:
    """Users' text as a legend entry. Matplotlib hides entries that start with an underscore."""
    label = wording.shortened(name, most)
    return "\u200b" + label if label.startswith("_") else label


def unit_label(what: str, unit: str) -> str:
    return f"{what} ({wording.shortened(wording.plural(unit), 30)})" if unit else what


def values(found: Numbers) -> Floats:
    """The numbers as an array, with NaN for None."""
    return np.array(found, dtype=float)


def paper(distribution: str) -> Callable[[Numbers | float], Floats]:
    """The scale on which this family's distributions are straight lines."""
    quantile = FAMILIES[distribution].standard.quantile
    return lambda share: quantile(np.clip(np.array(share, dtype=float), 1e-15, 1 - 1e-12))


def paper_axis(axes: Axes, distribution: str, least: float, most: float) -> None:
    scale = paper(distribution)
    low, high = scale(least), scale(most)
    margin = 0.05 * (high - low) + 0.02
    candidates = sorted({*PAPER_TICKS, *(m * 10.0**-p for p in range(4, 14) for m in (1, 3))})
    if high - low < 2:
        candidates = sorted({*candidates, *(m * 10.0**-p for p in range(1, 14) for m in (2, 5))})
    kept: list[float] = []
    for share in candidates:
        clear = not kept or scale(share) - scale(kept[-1]) > (high - low) / 16
        if low - margin <= scale(share) <= high + margin and clear:
            kept.append(share)
    axes.set_yticks(scale(kept), [percent_tick(share) for share in kept])
    read_as(axes.yaxis, partial(_paper_words, distribution))
    axes.set_ylim(float(low - margin), float(high + margin))
