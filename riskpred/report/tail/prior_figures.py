"""Figures of a tail analysis's prior and posterior."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from riskpred.report import draw, style
from riskpred.report.style import BLUE, GREY, INK, RED, values
from riskpred.report.tail.series import group_series, value_label
from riskpred.report.tail.words import percentile_name
from riskpred.results import wording
from riskpred.results.config import tail_config
from riskpred.results.tail.diagnostics import Plane, Points
from riskpred.results.tail.percentiles import TailDocument
from riskpred.stats.arrays import Floats

LOG_SCALE_FROM = 10  # the ratio of an axis's ends


def beliefs(document: TailDocument) -> Figure:
    figure, panels = style.panels(2.3, 2)
    given = tail_config(document).prior
    assert given is not None
    groups = group_series(document)
    names = (value_label(document, percentile_name(given.probability)), "Shape")
    for i, axes in enumerate(panels):
        prior = groups[0].diagnostics["beliefs"][i]["prior"]
        density = values(prior["density"])
        axes.stairs(density, prior["edges"], fill=True, color=GREY, alpha=0.3, label="Prior")
        for group in groups:
            posterior = group.diagnostics["beliefs"][i]["posterior"]
            edges = values(posterior["edges"])
            draw.line(
                axes,
                (edges[1:] + edges[:-1]) / 2,
                values(posterior["density"]),
                color=group.colour,
                ls=group.dashes,
                label=f"Posterior, {group.label}" if group.label else "Posterior",
            )
        axes.set(xlabel=names[i], ylabel="Density")
    style.legend(figure)
    return figure


def plane(document: TailDocument) -> Figure:
    given = tail_config(document).prior
    assert given is not None
    groups = [(x, found) for x in group_series(document) if (found := x.diagnostics["plane"])]
    figure, panels = style.grid(len(groups), 3.0, 3)
    for axes, (group, points) in zip(panels, groups, strict=True):
        _points_and_contours(axes, points)
        axes.set_xlabel(value_label(document, percentile_name(given.probability)))
        axes.set_title(wording.shortened(group.section["name"], 30) if group.label else "")
    panels[0].set_ylabel("Shape")
    style.legend(figure, 3)
    return figure


def _xy(points: Points) -> tuple[Floats, Floats]:
    return values(points["percentile"]), values(points["shape"])


def _points_and_contours(axes: Axes, found: Plane) -> None:
    draw.line(axes, *_xy(found["prior"]), "o", color=GREY, ms=2, mew=0, alpha=0.6, label="Prior")
    draw.line(axes, *_xy(found["posterior"]), "o", color=BLUE, ms=2, mew=0, label="Posterior")
    draw.line(
        axes, *_xy(found["estimate"]), "+", color=INK, ms=8, label="Estimate from the data alone"
    )
    for contour, dashes in zip(found["contours"], style.DASHES, strict=False):
        label = f"Relative likelihood {contour['relative']:g}"
        draw.line(axes, *_xy(contour), color=RED, lw=0.9, ls=dashes, label=label)
    drawn = np.hstack(
        [_xy(points) for points in (found["prior"], found["posterior"], *found["contours"])]
    )
    least, greatest = np.nanmin(drawn, axis=1), np.nanmax(drawn, axis=1)
    wide_x, wide_y = (least > 0) & (greatest > LOG_SCALE_FROM * least)
    axes.locator_params(axis="x", nbins=5)
    if wide_x:
        axes.set_xlim(least[0] / 1.1, greatest[0] * 1.1)
        style.log_x_axis(axes, most=5)
    if wide_y:
        axes.set_ylim(least[1] / 1.1, greatest[1] * 1.1)
        style.log_y_axis(axes)
