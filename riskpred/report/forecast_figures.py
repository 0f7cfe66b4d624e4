"""Figures of what is to come."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from riskpred.report import style
from riskpred.report.style import BLUE, GREY, INK, RED, values
from riskpred.results import wording
from riskpred.results.document import Document, Row
from riskpred.stats.arrays import Floats


def column(rows: list[Row], key: str) -> Floats:
    return values([row[key] for row in rows])


def from_zero(rows: list[Row], key: str) -> Floats:
    """A cumulative column, with its value of 0 at the freeze."""
    found = column(rows, key)
    return np.concatenate([np.zeros_like(found[:1]), found])


def time_label(document: Document) -> str:
    freeze = document["freeze_date"]
    what = f"Time from the freeze on {freeze}" if freeze else "Time from the data freeze"
    return style.unit_label(what, document["time_unit"])


def draw_history(axes: Axes, history: Row, label: str = "Reported") -> None:
    times, counts = [history["grid"][0], *history["at"]], [0, *history["observed"]]
    end = max(history["grid"][-1], times[-1])
    axes.step([*times, end], [*counts, counts[-1]], where="post", color=INK, label=label)


def forecast(document: Document) -> Figure:
    figure, (axes,) = style.panels(2.9)
    rows, so_far = document["forecast"], document["data"]["failures"]
    times, band = from_zero(rows, "horizon"), so_far + from_zero(rows, "calibrated")
    if history := document["diagnostics"]["history"]:
        draw_history(axes, history)
    else:
        axes.plot([0], [so_far], "o", color=INK, label="Reported", clip_on=False)
    axes.plot(times, so_far + from_zero(rows, "expected"), color=BLUE, label="Expected")
    label = f"{wording.level(document['level'])} prediction interval"
    axes.fill_between(times, band[:, 0], band[:, 1], color=BLUE, alpha=0.18, lw=0, label=label)
    bound = so_far + from_zero(rows, "planning_bound")
    axes.plot(times, bound, "--", color=RED, lw=1.2, label="Planning bound")
    axes.axvline(0, color=GREY, lw=0.8)
    axes.annotate(
        "freeze", (0, 1), (3, -2), axes.get_xaxis_transform(), "offset points", va="top", color=GREY
    )
    axes.set(xlabel=time_label(document), ylabel="Reports in all", xmargin=0.0)
    axes.set_ylim(0, 1.1 * max(bound.max(), 1))
    style.whole_ticks(axes.yaxis)
    # The text speaks of further reports, so the chart can be read that way too.
    further = axes.secondary_yaxis("right", (lambda y: y - so_far, lambda y: y + so_far))
    ticks = MaxNLocator(5, integer=True).tick_values(0, max(bound.max() - so_far, 1))
    if bound.max() - so_far < 0.3 * so_far:
        ticks = [0, bound.max() - so_far][-1 if bound.max() < 1.08 * so_far else 0 :]
    further.set_ticks(ticks, [style.tick(value) for value in ticks])
    further.set_ylabel("Further reports")
    style.legend(figure)
    return figure


def periods(document: Document) -> Figure:
    figure, (axes,) = style.panels(2.5)
    rows = document["periods"]
    edges, band = from_zero(rows, "horizon"), column(rows, "calibrated")
    label = f"{wording.level(document['level'])} prediction interval"
    axes.stairs(
        column(rows, "expected"), edges, baseline=None, color=BLUE, lw=1.5, label="Expected"
    )
    axes.stairs(
        band[:, 1], edges, baseline=band[:, 0], fill=True, color=BLUE, alpha=0.18, label=label
    )
    bound = column(rows, "planning_bound")
    axes.stairs(bound, edges, baseline=None, color=RED, ls="--", lw=1.2, label="Planning bound")
    step = wording.duration(rows[0]["horizon"], wording.shortened(document["time_unit"], 16))
    axes.set(xlabel=time_label(document), ylabel=f"Reports in {step}", xlim=(0, edges[-1]))
    axes.set_ylim(0, 1.08 * max(bound.max(), 1))
    style.whole_ticks(axes.yaxis)
    style.legend(figure)
    return figure
