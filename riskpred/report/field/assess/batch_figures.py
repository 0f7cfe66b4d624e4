"""The figure of each batch's reports."""

import numpy as np
from matplotlib.figure import Figure

from riskpred.report import draw, style
from riskpred.report.style import BLUE, GREY, INK, RED, SKY, values
from riskpred.results.field.assess import AssessDocument

MOST_BARS = 30


def reports_by_batch(document: AssessDocument) -> Figure:
    rows = document["batches"]
    figure, (axes,) = style.panels(2.5)
    observed = values([row["reports"] for row in rows])
    expected = values([row["expected_so_far"] for row in rows])
    out = np.array([row["stands_out"] for row in rows])
    basis = " if all were alike" if document["variation"] else ""
    if len(rows) <= MOST_BARS:
        draw.bars(axes, range(len(rows)), observed, 0.65, color=SKY, label="Observed")
        if out.any():
            draw.bars(axes, np.flatnonzero(out), observed[out], 0.65, color=RED, label="Stands out")
        draw.line(axes, range(len(rows)), expected, "D", color=INK, label=f"Expected{basis}")
        names = [row["batch"] for row in rows]
        crowded = max(map(len, names)) * len(names) > 75
        style.named_ticks(axes.xaxis, names, 16 if crowded else 40, slanted=crowded)
        axes.set(xlabel="Batch", ylabel="Reports so far")
        axes.grid(axis="x", visible=False)
    else:
        draw.line(axes, expected, observed, "o", color=BLUE, ms=2.5, alpha=0.6, label="One batch")
        if out.any():
            draw.line(axes, expected[out], observed[out], "^", color=RED, label="Stands out")
        ends = np.array([0, expected.max()])
        draw.line(axes, ends, ends, "--", color=GREY, label="As expected")
        axes.set(xlabel=f"Expected reports so far{basis}", ylabel="Observed reports")
    style.whole_ticks(axes.yaxis)
    style.legend(figure)
    return figure
