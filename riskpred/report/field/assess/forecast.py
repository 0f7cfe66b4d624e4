"""The reports to come and the units in service."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from riskpred.report import draw, style
from riskpred.report.blocks import Block, figure, heading, text
from riskpred.report.field import words
from riskpred.report.field.assess.recall import plans_on_page_one
from riskpred.report.field.timeline import band_label, draw_history, from_zero, time_axis
from riskpred.report.field.words import counts_repeats
from riskpred.report.style import BLUE, GREY, INK, RED, values
from riskpred.results import wording
from riskpred.results.field import ranges
from riskpred.results.field.assess import AssessDocument

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# --------------------------------------------------------------------------------------------------
# The pages on what is to come.


def forecast(document: AssessDocument) -> list[Block]:
    unit = document["time_unit"]
    rows = words.spread_horizons(document["forecast"], unit, 12)
    serving = "repaired ones included" if counts_repeats(document) else "neither failed nor retired"
    return [
        heading("Forecast in detail"),
        text(_methods(document)),
        words.intervals_table(
            "Within", [(words.ahead(row, unit), row) for row in rows], bool(document["variation"])
        ),
        figure(
            "periods",
            "Reports in each step of the forecast. Every step has its own interval; they do not "
            "add up to the cumulative one.",
        ),
        figure(
            "in_service",
            f"Units expected to be in service, {serving}, with no recall that has not begun.",
        ),
    ]


def _methods(document: AssessDocument) -> str:
    level = wording.level(document["level"])
    if document["variation"]:
        return (
            f"There is one {level} interval for the further reports. It averages over all rates "
            "that fit the data, and over the ways in which they may go on. The expected count is "
            "the median of what those rates expect."
        )
    sources = ranges.named_sources(ranges.model_sources(document))
    also = f", and over the uncertainty of the {sources}" if sources else ""
    if not document["data"]["failures"]:
        return (
            f"With no failures there is one {level} interval for the further reports. It averages "
            f"over all scales that fit the data{also}."
        )
    if not words.has_other_methods(document["forecast"]):
        return (
            f"There is one {level} interval for the further reports. It averages over all "
            f"parameters that fit the data{also}. The expected count is that of the best fit, so "
            "it need not lie in the middle."
        )
    return (
        f"Three {level} intervals for the further reports; page one gives the "
        f"{document['headline']} one. The calibrated one comes from the bootstrap, and far "
        "ahead it tends to be too low. The integrated one averages over all parameters that "
        "fit the data. The plug-in one treats the estimates as exact; it is too narrow, and is "
        "shown only for comparison with other tools."
    )


# --------------------------------------------------------------------------------------------------
# Figures of what is to come.


def forecast_figure(document: AssessDocument) -> Figure:
    figure, (axes,) = style.panels(2.2 if plans_on_page_one(document) else 2.9)
    rows = document["forecast"]
    so_far = document["data"]["failures"]
    times = from_zero([row["horizon"] for row in rows])
    expected = so_far + from_zero([row["expected"] for row in rows])
    lower, upper = so_far + from_zero([row["interval"] for row in rows]).T
    bound = so_far + from_zero([row["planning_bound"] for row in rows])
    if history := document["diagnostics"]["history"]:
        draw_history(axes, history)
    else:
        draw.line(axes, [0], [so_far], "o", color=INK, label="Reported", clip_on=False)
    if so_far:
        draw.line(axes, times, expected, color=BLUE, label="Expected")
    draw.band(axes, times, (lower, upper), BLUE, band_label(document))
    draw.line(axes, times, bound, "--", color=RED, lw=1.2, label="Planning bound")
    axes.axvline(0, color=GREY, lw=0.8)
    axes.annotate(
        "freeze", (0, 1), (3, -2), axes.get_xaxis_transform(), "offset points", va="top", color=GREY
    )
    axes.set(ylabel="Reports in all", xmargin=0.0)
    time_axis(axes, document)
    axes.set_ylim(0, 1.1 * max(bound.max(), 1))
    style.whole_ticks(axes.yaxis)
    _further_reports_axis(axes, so_far, bound.max())
    style.legend(figure)
    return figure


def _further_reports_axis(axes: Axes, so_far: int, top: float) -> None:
    """Add a right-hand axis that counts reports from the freeze, as the text does."""
    from matplotlib.ticker import MaxNLocator

    further = axes.secondary_yaxis(
        "right", (lambda y: np.asarray(y) - so_far, lambda y: np.asarray(y) + so_far)
    )
    # A forecast that is small beside the reports so far leaves room for only one or two labels.
    if top < 1.08 * so_far:
        ticks = [top - so_far]
    elif top - so_far < 0.3 * so_far:
        ticks = [0, top - so_far]
    else:
        ticks = list(MaxNLocator(5, integer=True).tick_values(0, max(top - so_far, 1)))
    further.set_ticks(ticks, [style.tick(value) for value in ticks])
    further.set_ylabel("Further reports")


def periods_figure(document: AssessDocument) -> Figure:
    figure, (axes,) = style.panels(2.5)
    rows = document["periods"]
    edges = from_zero([row["horizon"] for row in rows])
    steps = [rows[0], *rows]  # each edge has the step that ends there, and 0 has the first
    lower, upper = values([row["interval"] for row in steps]).T
    bound = values([row["planning_bound"] for row in steps])
    if document["data"]["failures"]:
        draw.steps(
            axes, edges, values([row["expected"] for row in steps]), color=BLUE, label="Expected"
        )
    label = band_label(document)
    draw.band(axes, edges, (lower, upper), BLUE, label, step="pre")
    draw.steps(axes, edges, bound, "--", color=RED, lw=1.2, label="Planning bound")
    step = wording.duration(rows[0]["horizon"], wording.shortened(document["time_unit"], 16))
    axes.set(ylabel=f"Reports in {step}", xlim=(0, edges[-1]))
    time_axis(axes, document)
    axes.set_ylim(0, 1.08 * max(bound.max(), 1))
    style.whole_ticks(axes.yaxis)
    style.legend(figure)
    return figure


def in_service_figure(document: AssessDocument) -> Figure:
    figure, (axes,) = style.panels(1.9)
    rows = document["in_service"]
    times = from_zero([row["horizon"] for row in rows])
    counts = values([document["fleet"]["in_service"], *(row["expected"] for row in rows)])
    draw.line(axes, times, counts, color=BLUE)
    axes.set(ylabel="Units in service", xlim=(0, times[-1]))
    time_axis(axes, document)
    axes.set_ylim(0, 1.08 * max(counts.max(), 1))
    return figure
