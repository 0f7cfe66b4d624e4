"""Figures of the data."""

import numpy as np
from matplotlib.figure import Figure

from riskpred.report import draw, style
from riskpred.report.field.timeline import time_axis
from riskpred.report.field.usage import data_scale, scale_label
from riskpred.report.style import BLUE, ORANGE, RED, SKY, values
from riskpred.results.field.assess import AssessDocument


def events(document: AssessDocument) -> Figure:
    found = document["diagnostics"]["events"]
    lines = found["lines"]
    marks = found["marks"]
    names = [line["label"] for line in lines]
    units = [f"{line['units']:,.0f}" for line in lines]
    places = values(marks["line"])
    if (places < 0).any():  # failures that belong to no line get a row of their own
        names.append("failures")
        units.append("")
        places[places < 0] = len(lines)
    figure, (axes,) = style.panels(1.0 + 0.15 * max(len(names), 4))
    ages = values([line["age"] for line in lines])
    draw.spans(
        axes, np.arange(len(lines)), (0, -ages if found["calendar"] else ages), color=SKY, lw=2
    )
    counts = values(marks["count"])
    sizes = 14 * counts / counts.max(initial=1) * min(counts.max(initial=1), 5)
    axes.scatter(marks["time"], places, np.maximum(sizes, 3), color=RED, lw=0, zorder=3)
    draw.state(axes, draw.Series("Failures", marks["time"], places))
    style.named_ticks(axes.yaxis, names)
    right = axes.secondary_yaxis("right")
    style.named_ticks(right.yaxis, units)
    right.set_ylabel("Units")
    if found["calendar"]:
        time_axis(axes, document, most=7)
    else:
        axes.set_xlabel(scale_label(data_scale(document)))
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.set_ylabel("Batch" if document["batches"] else "")
    axes.grid(axis="y", visible=False)
    return figure


def delay(document: AssessDocument) -> Figure:
    figure, (axes,) = style.panels(2.3)
    raw = document["diagnostics"]["raw_delay"]
    assert raw is not None
    corrected = np.zeros(len(raw))
    for row in document["delay"]:
        corrected[min(int(row["delay"] + 0.5), len(raw) - 1)] += row["probability"]
    waits = np.arange(len(raw))
    draw.bars(axes, waits, raw, 0.4, -0.2, color=ORANGE, label="Claims on file")
    draw.bars(
        axes, waits, corrected, 0.4, 0.2, color=BLUE, label="Corrected for claims still to come"
    )
    axes.set(xlabel=style.unit_label("Reporting delay", document["time_unit"]), ylabel="Share")
    style.as_percent(axes.yaxis)
    style.whole_ticks(axes.xaxis)
    style.legend(figure)
    return figure
