"""The figures of a portfolio. The small charts of its parts and alarms are in charts.py."""

import numpy as np
from matplotlib.figure import Figure

from riskpred.report import draw, style
from riskpred.report.field.portfolio import alarms, phrases
from riskpred.report.field.portfolio.charts import first_time, staircase
from riskpred.report.field.portfolio.parts import MOST_IN_FIGURE, amount, ranked_by
from riskpred.report.field.timeline import band_label, from_zero, time_axis
from riskpred.report.style import BLUE, GREY, INK, RED, SKY, values
from riskpred.results import wording
from riskpred.results.field.portfolio import PortfolioDocument


def forecast(document: PortfolioDocument) -> Figure:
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
    axes.axvline(0, color=GREY, lw=0.8)
    axes.annotate(
        "freeze", (0, 1), (3, -2), axes.get_xaxis_transform(), "offset points", va="top", color=GREY
    )
    axes.set(ylabel="Reports of all parts", xmargin=0.0, ylim=(0, 1.1 * max(upper.max(), 1)))
    time_axis(axes, document, "")
    style.whole_ticks(axes.yaxis)
    style.legend(figure)
    return figure


def periods(document: PortfolioDocument) -> Figure:
    figure, (axes,) = style.panels(2.2)
    rows = document["periods"]
    edges = from_zero([row["horizon"] for row in rows])
    steps = [rows[0], *rows]  # each edge has the step that ends there, and 0 has the first
    what = (
        f"in {wording.duration(rows[0]['horizon'], wording.shortened(document['time_unit'], 16))}"
    )
    if costs := [row["cost"] for row in steps if row["cost"]]:
        expected = values([phrases.best_cost(cost) for cost in costs])
        lower, upper = values([cost["interval"] for cost in costs]).T
        label = phrases.cost_header(document, f"Cost {what}")
    else:
        expected = values([phrases.best(row["expected"], row["integrated"]) for row in steps])
        lower, upper = values([row["integrated"] for row in steps]).T
        label = f"Reports {what}"
    draw.steps(axes, edges, expected, color=BLUE, label="Expected")
    band = band_label(document)
    draw.band(axes, edges, (lower, upper), BLUE, band, step="pre")
    axes.set(ylabel=label, xlim=(0, edges[-1]), ylim=(0, 1.08 * max(upper.max(), 1)))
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


FIGURES = {"forecast": forecast, "periods": periods, "ranking": ranking}
