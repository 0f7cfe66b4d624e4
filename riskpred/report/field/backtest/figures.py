"""The figure of a back-test: each earlier forecast, beside what was then reported."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from riskpred.report import draw, style
from riskpred.report.field.dates import date_ticks
from riskpred.report.field.timeline import band_label, from_zero, show_dates, time_label
from riskpred.report.style import BLUE, GREY, INK, RED
from riskpred.results import wording
from riskpred.results.field.backtest import BacktestDocument, CoursePoint, JudgedRewind

MOST_PANELS = 12


def backtests(document: BacktestDocument) -> Figure:
    pairs = zip(document["rewinds"], document["diagnostics"]["courses"], strict=True)
    judged = [(row, course) for row, course in pairs if row["outcome"] is not None]
    shown = judged[:: style.stride(len(judged), MOST_PANELS)]
    figure, panels = style.grid(len(shown), 2.5 if len(shown) <= 6 else 1.8, 3)
    for axes, (row, course) in zip(panels, shown, strict=True):
        _panel(axes, document, row, course)
    ticks = [date_ticks(document, *axes.get_xlim(), 4) for axes in panels]
    is_dated = all(len(own) > 1 for own in ticks)
    if is_dated:
        for axes, own in zip(panels, ticks, strict=True):
            show_dates(axes, document, own)
    figure.supxlabel("Date" if is_dated else time_label(document), size=8)
    figure.supylabel("Reports in all", size=8)
    style.legend(figure)
    return figure


def _panel(
    axes: Axes, document: BacktestDocument, row: JudgedRewind, course: list[CoursePoint]
) -> None:
    history = document["diagnostics"]["history"]
    known = row["failures"]
    times = from_zero([point["horizon"] for point in course]) - row["rewind"]
    expected = known + from_zero([point["expected"] for point in course])
    lower, upper = known + from_zero([point["interval"] for point in course]).T
    bound = known + from_zero([point["planning_bound"] for point in course])
    reported = history["observed"]
    draw.line(
        axes,
        history["at"],
        reported,
        drawstyle="steps-post",
        color=INK,
        lw=1.1,
        label="Reported",
        zorder=3,
    )
    if row["expected"] is not None:
        draw.line(axes, times, expected, color=BLUE, label="Expected")
    draw.band(axes, times, (lower, upper), BLUE, band_label(document))
    draw.line(axes, times, bound, "--", color=RED, lw=1.1, label="Planning bound")
    axes.axvline(times[0], color=GREY, lw=0.8)
    span = wording.duration(row["rewind"], wording.shortened(document["time_unit"], 16))
    axes.set(title=f"Rewound {span}: {row['outcome']}", xmargin=0.0)
    axes.set_ylim(0, min(axes.get_ylim()[1], 6 * max(reported[-1], 1)))
    axes.locator_params(axis="x", nbins=4)
    style.whole_ticks(axes.yaxis)
