"""The figure that sets the steady model's forecast beside the one that is given."""

from matplotlib.figure import Figure

from riskpred.report import draw, style
from riskpred.report.field.timeline import band_label, from_zero, time_axis
from riskpred.report.style import BLUE, ORANGE
from riskpred.results.field.assess import AssessDocument


def steady_forecast(document: AssessDocument) -> Figure:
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
