"""The figure of a coverage study: how often each method missed, on each side."""

from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from riskpred.report import draw, style
from riskpred.report.field.coverage.pages import BOUNDS, METHOD_NAMES, method_name, shown_rows
from riskpred.report.style import BLUE, GREEN, GREY, INK, PINK, RED, values
from riskpred.results.field.coverage import CoverageDocument

COLOURS = dict(zip(METHOD_NAMES, (GREY, BLUE, GREEN, RED, PINK), strict=True))


def misses(document: CoverageDocument) -> Figure:
    figure, (left, right) = style.panels(2.6, 2)
    _panel(left, document, "below", "below_error")
    _panel(right, document, "above", "above_error")
    top = max(left.get_ylim()[1], right.get_ylim()[1])
    left.set_ylim(0, top)
    right.set_ylim(0, top)
    left.set_ylabel("Share of fleets")
    style.legend(figure, 6)
    return figure


def _panel(
    axes: Axes,
    document: CoverageDocument,
    side: Literal["below", "above"],
    error: Literal["below_error", "above_error"],
) -> None:
    horizons = sorted({row["horizon"] for row in document["rows"]})
    shown = shown_rows(document)
    methods = [x for x in METHOD_NAMES if any(row["method"] == x for row in shown)]
    for i, method in enumerate(methods):
        rows = [row for row in shown if row["method"] == method]
        if side == "below" and method in BOUNDS:
            continue
        places = np.array([horizons.index(row["horizon"]) for row in rows])
        draw.bars(
            axes,
            places,
            [row[side] for row in rows],
            0.16,
            shift=0.17 * (i - (len(methods) - 1) / 2),
            color=COLOURS[method],
            label=method_name(document, method),
            yerr=2 * values([row[error] for row in rows]),
            error_kw={"lw": 0.8},
        )
    axes.axhline((1 - document["level"]) / 2, color=INK, ls="--", lw=0.9, label="Nominal")
    style.named_ticks(axes.xaxis, [style.tick(horizon) for horizon in horizons])
    axes.set(
        title=f"Count {side}, with two standard errors",
        xlabel=style.unit_label("Horizon", document["time_unit"]),
        xlim=(-0.55, len(horizons) - 0.45),
    )
    axes.grid(axis="x", visible=False)
    style.as_percent(axes.yaxis)
