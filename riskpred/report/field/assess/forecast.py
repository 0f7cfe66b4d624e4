"""The reports to come and the units in service."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from riskpred.report import draw, style
from riskpred.report.blocks import Block, figure, heading, text, without_empty_columns
from riskpred.report.field import words
from riskpred.report.field.periods import is_budgeted_by_period, periods_figure
from riskpred.report.field.timeline import (
    band_label,
    draw_history,
    from_zero,
    mark_freeze,
    time_axis,
)
from riskpred.report.field.words import counts_repeats
from riskpred.report.style import BLUE, INK, RED, values
from riskpred.results import wording
from riskpred.results.config import field_config
from riskpred.results.field import ranges
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.sections import ForecastRow
from riskpred.results.wording import exact, interval

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# --------------------------------------------------------------------------------------------------
# The pages on what is to come.


MOST_HORIZONS = 5


def answer(document: AssessDocument) -> str:
    """The sentence on the count of further reports."""
    last = document["forecast"][-1]
    span, bound = words.coming(last, document["time_unit"]), exact(last["planning_bound"])
    if last["expected"] is None:
        failure = field_config(document).model.failure
        shape = "range of shapes" if ranges.is_range(failure.shape or failure.sigma) else "shape"
        reports = wording.counted(last["planning_bound"], "report")
        return (
            f"No failure has been reported, so there is no expected count. If the assumed {shape} "
            f"is right, the planning bound is {reports} in {span}."
        )
    level, bounds = wording.level(document["level"]), interval(last["interval"])
    end = f", and the planning bound is {bound}." if words.has_own_bound([last]) else "."
    if words.is_outside(last["expected"], last["interval"]):
        return (
            f"The data are too thin for one expected count. In {span}, the {level} prediction "
            f"interval is {bounds} more failure reports{end}"
        )
    return (
        f"Expect about {wording.expected(last['expected'])} more failure reports in {span}; the "
        f"{level} prediction interval is {bounds}{end}"
    )


def _shown_rows(document: AssessDocument) -> list[ForecastRow]:
    return words.spread_horizons(document["forecast"], document["time_unit"], MOST_HORIZONS)


def shows_bound(document: AssessDocument) -> bool:
    return words.has_own_bound(_shown_rows(document))


def horizons_table(document: AssessDocument) -> Block:
    with_bound, name = shows_bound(document), words.interval_name(document)
    header = ["Further reports within", "Expected", name, *["Planning bound"] * with_bound]
    if document["forecast"][-1]["cost"]:
        header += [words.with_currency("Cost", words.currency(document)), f"Cost, {name}"]
    rows = []
    for row in _shown_rows(document):
        is_shown = not words.is_outside(row["expected"], row["interval"])
        cells = [
            words.ahead(row, document["time_unit"]),
            wording.expected(row["expected"] if is_shown else None),
            interval(row["interval"]),
            *[exact(row["planning_bound"])] * with_bound,
        ]
        if cost := row["cost"]:
            cells.append(wording.money(cost["expected"] if is_shown else None))
            cells.append(interval(cost["interval"], wording.money))
        rows.append(cells)
    return without_empty_columns(header, rows)


def method(document: AssessDocument) -> list[Block]:
    """How the interval was made and, if units retire, how the fleet shrinks."""
    found = [heading("How the forecast is made"), text(_methods(document))]
    if field_config(document).model.retirement:
        repeats = counts_repeats(document)
        serving = "repaired ones included" if repeats else "neither failed nor retired"
        caption = f"Units expected to be in service, {serving}, with no recall that has not begun."
        found.append(figure("in_service", caption))
    return found


def _methods(document: AssessDocument) -> str:
    averages = f"The {words.interval_name(document)} averages over all"
    if document["variation"]:
        return (
            f"{averages} rates that fit the data, and over the ways in which they may go on. The "
            "expected count is the median of what those rates expect."
        )
    sources = ranges.named_sources(ranges.model_sources(document))
    also = f", and over the uncertainty of the {sources}" if sources else ""
    if not document["data"]["failures"]:
        return f"{averages} scales that fit the data{also}."
    said = (
        f"{averages} parameters that fit the data{also}. The expected count is that of the best "
        "fit, so it need not lie in the middle."
    )
    if document["headline"] == "calibrated":
        said = (
            f"The {words.interval_name(document)} is calibrated by the bootstrap. Far ahead that "
            "tends to be too low, so the planning bound also takes in an average over all "
            "parameters that fit the data."
        )
    if document["forecast"][-1]["plugin"]:
        said += " For comparison with other tools, forecast.csv has each method’s interval."
    return said


# --------------------------------------------------------------------------------------------------
# Figures of what is to come.


def forecast_figure(document: AssessDocument) -> Figure:
    if is_budgeted_by_period(document):
        return periods_figure(document, shows_bound(document))
    return _cumulative_figure(document)


def _cumulative_figure(document: AssessDocument) -> Figure:
    figure, (axes,) = style.panels(2.4)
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
    if shows_bound(document):
        draw.line(axes, times, bound, "--", color=RED, lw=1.2, label="Planning bound")
    mark_freeze(axes)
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
