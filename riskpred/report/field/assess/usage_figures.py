"""The figure of the claims' readings."""

import numpy as np
from matplotlib.figure import Figure

from riskpred.report import draw, style
from riskpred.report.field.usage import usage_of
from riskpred.report.style import BLUE, INK, RED
from riskpred.results.config import field_config
from riskpred.results.field.assess import AssessDocument


def use_by_age(document: AssessDocument) -> Figure:
    found, given = document["usage"], usage_of(document)
    assert found is not None and given is not None
    figure, (axes,) = style.panels(3.1)
    ages, readings, rates = found["points"]["age"], found["points"]["reading"], found["rates"]
    warranty, limit = field_config(document).model.warranty, given.limit
    right, top = _end(max(ages), warranty), _end(max(readings), limit)
    draw.line(
        axes, ages, readings, "o", color=INK, ms=2.5, mew=0, alpha=0.7, label="Claims", zorder=3
    )
    line = np.array([0.0, right])
    draw.line(axes, line, rates["fleet"] * line, color=BLUE, label="The fleet’s mean rate")
    slow, fast = rates["fleet_band"]
    if slow < fast:
        label = "Middle 90% of the fleet"
        draw.band(axes, line, (slow * line, fast * line), BLUE, label)
    if warranty or limit:
        x, y = warranty or 2 * right, limit or 2 * top
        draw.line(axes, [0, x, x], [y, y, 0], "--", color=RED, lw=1.2, label="End of cover")
    axes.set(xlabel=style.unit_label("Age at failure", document["time_unit"]), xlim=(0, right))
    axes.set(ylabel=style.unit_label("Use at failure", given.unit), ylim=(0, top))
    style.legend(figure)
    return figure


def _end(greatest: float, cover: float | None) -> float:
    """The upper limit of an axis. It takes in the end of cover, unless that squeezes the claims."""
    return 1.06 * max(greatest, cover if cover and cover < 4 * greatest else 0.0)
