"""The chart of each period's reports, past and to come, for one part or for a book."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from riskpred.report import draw, style
from riskpred.report.field.timeline import band_label, from_zero, mark_freeze, time_axis
from riskpred.report.style import BLUE, PALE, RED, values
from riskpred.results import wording
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.portfolio import PortfolioDocument

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FEWEST_PERIODS = 3
FEWEST_REPORTS = 2  # in the average period to come


def is_budgeted_by_period(document: AssessDocument | PortfolioDocument) -> bool:
    """Whether each period has a count to budget by. Rare failures are read better as a total."""
    periods, last = document["periods"], document["forecast"][-1]
    return (
        document["diagnostics"]["past"] is not None
        and len(periods) >= FEWEST_PERIODS
        and FEWEST_REPORTS * len(periods) <= (last["expected"] or 0) <= last["interval"][1]
    )


def periods_figure(
    document: AssessDocument | PortfolioDocument, with_bound: bool = False
) -> Figure:
    figure, (axes,) = style.panels(2.4)
    past, rows = document["diagnostics"]["past"], document["periods"]
    assert past is not None
    step = rows[0]["horizon"]
    if rows[-1]["horizon"] - rows[-2]["horizon"] < 0.99 * step:  # it would look like a fall
        rows = rows[:-1]
    reported = values(past["reports"])
    draw.columns(axes, values(past["edges"]), reported, color=PALE, label="Reported")
    edges = from_zero([row["horizon"] for row in rows])
    steps = [rows[0], *rows]  # each edge has the step that ends there, and 0 has the first
    expected = values([row["expected"] for row in steps])
    lower, upper = values([row["interval"] for row in steps]).T
    draw.steps(axes, edges, expected, color=BLUE, label="Expected")
    draw.band(axes, edges, (lower, upper), BLUE, band_label(document), step="pre")
    if with_bound:
        upper = values([row["planning_bound"] for row in steps])
        draw.steps(axes, edges, upper, "--", color=RED, lw=1.2, label="Planning bound")
    mark_freeze(axes)
    unit = wording.shortened(document["time_unit"], 16)
    each = f"per {unit}" if step == 1 else f"in {wording.duration(step, unit)}"
    top = 1.12 * np.concatenate([reported, upper]).max(initial=1)
    axes.set(ylabel=f"Reports {each}", xlim=(past["edges"][0], edges[-1]), ylim=(0, top))
    time_axis(axes, document, "")
    style.whole_ticks(axes.yaxis)
    style.legend(figure)
    return figure
