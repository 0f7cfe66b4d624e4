"""The steady model's forecast beside the one that is given."""

from __future__ import annotations

from typing import TYPE_CHECKING

from riskpred.report import draw, style
from riskpred.report.blocks import Block, figure, heading, table, text
from riskpred.report.field import words
from riskpred.report.field.assess import checks, fit
from riskpred.report.field.timeline import band_label, from_zero, time_axis
from riskpred.report.style import BLUE, ORANGE
from riskpred.results import wording
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.variation import VariationSection
from riskpred.results.wording import expected, interval

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# --------------------------------------------------------------------------------------------------
# The pages on the steady model, where the forecast does not use it.


def steady_model(document: AssessDocument, variation: VariationSection) -> list[Block]:
    found = [heading("The steady model, for comparison"), *_forecasts(document, variation)]
    if fitted := document["fit"]:
        found += [
            heading("The steady model’s parameters"),
            *fit.estimates(document, fitted),
            heading("Does the steady model fit?"),
            text("These checks are of the steady model alone. The forecast does not rest on it."),
            *checks.agreement(document),
            *checks.families(document),
        ]
    return found


def _forecasts(document: AssessDocument, variation: VariationSection) -> list[Block]:
    steady = variation["steady"]
    said = f"The usual life analysis assumes {words.STEADY}."
    if steady["expected"] is None:
        return [text(f"{said} It gives no forecast from these data.")]
    last = document["forecast"][-1]
    header = [
        f"Further reports within {words.ahead(last, document['time_unit'])}",
        "Expected",
        f"{wording.level(document['level'])} interval",
    ]
    rows = [
        ["This forecast", expected(last["expected"]), interval(last["integrated"])],
        ["Steady model", expected(steady["expected"]), interval(steady["interval"])],
    ]
    return [
        text(f"{said} Its interval holds only if that is true, so do not plan on it."),
        table(header, rows),
        figure("steady_forecast"),
    ]


# --------------------------------------------------------------------------------------------------
# The figure that sets the steady model's forecast beside the one that is given.


def steady_forecast_figure(document: AssessDocument) -> Figure:
    variation = document["variation"]
    drawn = document["diagnostics"]["variation"]
    steady = drawn["steady_expected"] if drawn else None
    assert variation and steady
    figure, (axes,) = style.panels(2.3)
    rows = document["forecast"]
    times = from_zero([row["horizon"] for row in rows])
    expected = from_zero([row["expected"] for row in rows])
    lower, upper = from_zero([row["integrated"] for row in rows]).T
    draw.line(axes, times, expected, color=BLUE, label="This forecast")
    draw.band(axes, times, (lower, upper), BLUE, band_label(document))
    draw.line(axes, times, from_zero(steady), "--", color=ORANGE, label="Steady model")
    if bounds := variation["steady"]["interval"]:
        label = "Its interval at the horizon"
        draw.line(axes, [times[-1]] * 2, bounds, "_-", color=ORANGE, ms=7, mew=1.5, label=label)
    axes.set(ylabel="Further reports", xlim=(0, 1.015 * times[-1]), ylim=(0, None))
    time_axis(axes, document)
    style.legend(figure)
    return figure
