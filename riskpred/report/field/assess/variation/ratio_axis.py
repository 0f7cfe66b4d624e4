"""The log scale on which ratios of rates are drawn."""

import math
from typing import Literal

from matplotlib.axes import Axes

from riskpred.report import style
from riskpred.results.field.variation import LevelRow

RATIO_LABEL = "Rate ratio (log scale)"
LEAST_REACH = 2.0  # on each side of 1, so that small differences look small


def ratio_axis(axes: Axes, side: Literal["x", "y"], levels: list[LevelRow]) -> None:
    """Make this axis a log scale of ratios, wide enough for these levels and their intervals."""
    ends = [x for row in levels for x in (row["ratio"], *row["interval"])]
    low, high = min(*ends, 1 / LEAST_REACH), max(*ends, LEAST_REACH)
    margin = (high / low) ** 0.04
    low, high = low / margin, high * margin
    ticks = _ticks(low, high)
    if side == "x":
        axes.set(xscale="log", xlim=(low, high))
    else:
        axes.set(yscale="log", ylim=(low, high))
    axis = axes.xaxis if side == "x" else axes.yaxis
    axis.set_ticks(ticks, [style.tick(tick) for tick in ticks])
    axis.set_ticks([], minor=True)


def _ticks(low: float, high: float) -> list[float]:
    decades = math.log10(high / low)
    leading: tuple[float, ...] = (1,)
    if decades < 1:
        leading = (1, 1.5, 2, 3, 5, 7)
    elif decades < 2.7:
        leading = (1, 2, 5)
    step = math.ceil(decades / 7)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)))
    candidates = [first * 10.0**power for power in powers if power % step == 0 for first in leading]
    return [tick for tick in candidates if low <= tick <= high]
