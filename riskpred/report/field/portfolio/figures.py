"""The figures of a portfolio. The small charts of its parts and alarms are in charts.py."""

import numpy as np
from matplotlib.figure import Figure

from riskpred.report import draw, style
from riskpred.report.field.periods import is_budgeted_by_period, periods_figure
from riskpred.report.field.portfolio import alarms, phrases
from riskpred.report.field.portfolio.charts import first_time, staircase
from riskpred.report.field.portfolio.parts import MOST_IN_FIGURE, amount, ranked_by
from riskpred.report.field.timeline import band_label, from_zero, mark_freeze, time_axis
from riskpred.report.style import BLUE, INK, RED, SKY, values
from riskpred.results import wording
from riskpred.results.field.portfolio import PortfolioDocument


def forecast(document: PortfolioDocument) -> Figure:
    return periods_figure(document) if is_budgeted_by_period(document) else _cumulative(document)


def _cumulative(document: PortfolioDocument) -> Figure:
    figure, (axes,) = style.panels(2.5)
    rows, history = document["forecast"], document["diagnostics"]["history"]
    so_far = sum(part["reports"] for part in phrases.fitted_parts(document))
    times = from_zero([row["horizon"] for row in rows])
    expected = from_zero([phrases.best(row["expected"], row["integrated"]) for row in rows])
    lower, upper = so_far + from_zero([row["integrated"] for row in rows]).T
    if history["at"]:
        at, reported = values(staircase(history, first_time(document))).T
        draw.line(axes, at, reported, color=INK, label="Reported")
    else:
        draw.line(axes, [0], [so_far], "o", color=INK, label="Reported", clip_on=False)
    draw.line(axes, times, so_far + expected, color=BLUE, label="Expected")
    draw.band(axes, times, (lower, upper), BLUE, band_label(document))
    mark_freeze(axes)
    axes.set(ylabel="Reports of all parts", xmargin=0.0, ylim=(0, 1.1 * max(upper.max(), 1)))
    time_axis(axes, document, "")
    style.whole_ticks(axes.yaxis)
    style.legend(figure)
    return figure


def ranking(document: PortfolioDocument) -> Figure:
    parts = phrases.fitted_parts(document)[:MOST_IN_FIGURE]
    figure, (axes,) = style.panels(0.8 + 0.16 * len(parts))
    amounts = [amount(document, part) for part in parts]
    places = np.arange(len(parts))
    expected = values([value for value, _ in amounts])
    lower, upper = values([bounds or [None, None] for _, bounds in amounts]).T
    flags = alarms.flags(document)
    alarmed = np.array([part["mode"] in flags for part in parts])
    for chosen, colour, label in ((~alarmed, SKY, "Expected"), (alarmed, RED, "With an alarm")):
        if chosen.any():
            draw.lying_bars(axes, places[chosen], expected[chosen], 0.7, color=colour, label=label)
    draw.spans(axes, places, (lower, upper), color=INK, lw=0.9, label=band_label(document))
    style.named_ticks(axes.yaxis, [part["mode"] for part in parts], 34)
    label = wording.capitalised(ranked_by(document))
    if phrases.parts_are_priced(document):
        label = phrases.cost_header(document, label)
    axes.set(xlabel=label, xlim=(0, None), ylim=(len(parts) - 0.4, -0.6))
    axes.grid(False, axis="y")
    style.whole_ticks(axes.xaxis)
    style.legend(figure)
    return figure


FIGURES = {"forecast": forecast, "ranking": ranking}
