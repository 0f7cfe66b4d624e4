"""Figures that set the groups of a tail analysis side by side."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from riskpred.report import draw, style
from riskpred.report.style import GREY, INK, values
from riskpred.report.tail.series import GroupSeries, group_series, value_label
from riskpred.report.tail.words import has_intervals
from riskpred.results.tail.percentiles import TailDocument


def boxes_and_run(document: TailDocument) -> Figure:
    figure, (left, right) = style.panels(2.7, 2)
    groups = group_series(document)
    run = document["diagnostics"]["run"]
    for i, group in enumerate(groups):
        _box(left, i, group)
        own = values(run["group"]) == i
        order = values(run["order"])[own]
        measured = values(run["values"])[own]
        draw.line(
            right, order, measured, "o-", color=group.colour, ms=1.6, lw=0.3, label=group.label
        )
    names = [group.section["name"] for group in groups]
    style.named_ticks(left.xaxis, names, 14, slanted=len(groups) > 3)
    left.use_sticky_edges = False
    left.set(ylabel=value_label(document), xlim=(-0.6, len(groups) - 0.4))
    left.grid(axis="x", visible=False)
    right.set(xlabel="Order", ylabel=value_label(document))
    right.locator_params(axis="x", nbins=4)
    style.legend(figure)
    return figure


def _box(axes: Axes, place: int, group: GroupSeries) -> None:
    box = group.diagnostics["box"]
    described = group.section["description"]
    low, middle, high = values([described["q1"], described["median"], described["q3"]])
    least, greatest = box["whiskers"]
    axes.vlines(place, least, greatest, color=group.colour, lw=1)
    if np.isfinite(high - low):
        axes.bar(place, high - low, 0.5, low, color="white", ec=group.colour, zorder=2)
    for name, ends in (("Whiskers", (least, greatest)), ("Quartiles", (low, high))):
        draw.state(axes, draw.Series(name, place, ends, y_interval=ends))
    draw.line(
        axes, [place - 0.25, place + 0.25], [middle, middle], name="Median", color=INK, zorder=3
    )
    draw.line(axes, [place] * len(box["outliers"]), box["outliers"], "o", color=group.colour, ms=2)


def curves(document: TailDocument) -> Figure:
    figure, (axes,) = style.panels(2.7)
    groups = group_series(document)
    for group in groups:
        rows = [row for row in document["kaplan_meier"] if row["group"] == group.section["name"]]
        x = [rows[0]["value"], *(row["value"] for row in rows)]
        y = [0, *(row["failed"] for row in rows)]
        draw.line(
            axes,
            x,
            y,
            drawstyle="steps-post",
            color=group.colour,
            ls=group.dashes,
            label=group.label,
        )
        if has_intervals(document):  # the bands are of their middles, and the curve is not
            continue
        x = group.diagnostics["values"]
        lower, upper = values(group.diagnostics["pointwise"])
        name = "Pointwise band"
        draw.band(axes, x, (lower, upper), group.colour, alpha=0.15, step="post", name=name)
    if len(groups) == 2:
        for span in document["curves_differ"]:
            draw.line(
                axes,
                [span["from"], span["to"]],
                [-0.04, -0.04],
                color=INK,
                lw=3,
                solid_capstyle="butt",
                label="The curves differ",
            )
    axes.set(xlabel=value_label(document), ylabel="Share failing")
    style.as_percent(axes.yaxis)
    style.legend(figure)
    return figure


def residuals(document: TailDocument) -> Figure:
    figure, (axes,) = style.panels(2.7)
    model = document["common_shape"]
    assert model is not None
    by_group = document["diagnostics"]["residuals"]
    scale = style.paper(model["distribution"])
    for group, own in zip(group_series(document), by_group, strict=False):
        draw.line(
            axes, own["z"], scale(own["shares"]), "o", ms=2.5, color=group.colour, label=group.label
        )
    shares = [share for own in by_group for share in own["shares"]]
    ends = scale([min(shares), max(shares)])
    draw.line(axes, ends, ends, color=GREY, lw=1, label="The model")
    style.paper_axis(axes, model["distribution"], min(shares), max(shares))
    axes.set(xlabel="Standardised residual", ylabel="Share failing")
    style.legend(figure)
    return figure
