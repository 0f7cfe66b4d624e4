"""Figures of a tail analysis's fits and their uncertainty."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from riskpred.report import draw, style
from riskpred.report.style import BLUE, GREEN, GREY, INK, ORANGE, PINK, RED, SKY, values
from riskpred.report.tail.series import GroupSeries, group_series, value_label
from riskpred.report.tail.words import percentile_name
from riskpred.results import wording
from riskpred.results.config import tail_config
from riskpred.results.tail.group import CutRow
from riskpred.results.tail.percentiles import TailDocument
from riskpred.stats.families import FAMILIES

MOST_PANELS = 6
MOST_WITH_BANDS = 3  # groups
LOG_SCALE_FROM = 10  # the usual ratio of an interval's ends
BAND_REACH = 1  # beyond the estimates, in their range or the usual width of an interval
# Each family has its own pair of these, whichever figure it is in.
FAMILY_COLOURS = (GREEN, PINK, ORANGE)
FAMILY_DASHES = (":", "-.", (0, (5, 1)))


def _percentile_panels(document: TailDocument, height: float) -> tuple[Figure, list[Axes]]:
    return style.grid(min(len(tail_config(document).probabilities), MOST_PANELS), height, 3)


def by_cut(document: TailDocument) -> Figure:
    figure, panels = _percentile_panels(document, 2.3)
    groups = group_series(document)
    with_bands = len(groups) <= MOST_WITH_BANDS
    for i, axes in enumerate(panels):
        for group in groups:
            _estimates_by_cut(axes, group, i, with_bands)
        if with_bands:
            _keep_to_the_estimates(axes, groups, i)
        name = percentile_name(tail_config(document).probabilities[i])
        axes.set(title=name, xlabel="Cut (100% is none)", xlim=(0.05, 1.05))
        style.as_percent(axes.xaxis)
    panels[0].plot([], [], "o", color=GREY, label="The cut used")
    if with_bands:
        label = f"{wording.level(document['level'])} Wald interval"
        panels[0].fill([], [], color=GREY, alpha=0.2, lw=0, label=label)
    panels[0].set_ylabel(value_label(document, "Estimate"))
    style.legend(figure)
    return figure


def _cut_rows(group: GroupSeries, index: int) -> list[CutRow]:
    probability = group.section["percentiles"][index]["probability"]
    return [row for row in group.section["cuts"] if row["probability"] == probability]


def _keep_to_the_estimates(axes: Axes, groups: list[GroupSeries], index: int) -> None:
    """Limit the vertical axis, so that one cut's vast interval does not flatten the rest.

    That interval may run off the chart, and intervals that span powers of ten get a log scale.
    """
    rows = [row for group in groups for row in _cut_rows(group, index)]
    used = [group.section["percentiles"][index] for group in groups]
    estimates = values([row["estimate"] for row in rows] + [row["estimate"] for row in used])
    ends = values([row["wald"] for row in rows] + [row["wald"] for row in used])
    ends = ends[np.isfinite(ends).all(axis=1)]
    if not len(ends):
        return
    positive = all(FAMILIES[x.section["fit"]["distribution"]].logarithmic for x in groups)
    above_zero = ends[ends[:, 0] > 0]
    logarithmic = (
        positive
        and estimates.min() > 0
        and len(above_zero) > 0
        and np.median(np.diff(np.log(above_zero))) > np.log(LOG_SCALE_FROM)
    )
    if logarithmic:
        estimates, ends = np.log(estimates), np.log(above_zero)
    least, greatest = np.nanmin(estimates), np.nanmax(estimates)
    reach = BAND_REACH * max(greatest - least, np.median(np.diff(ends)))
    low = np.clip(ends.min(), least - reach, least)
    high = np.clip(ends.max(), greatest, greatest + reach)
    limits = np.array([low, high]) + (high - low) * np.array([-0.05, 0.05])
    if logarithmic:
        axes.set_ylim(*np.exp(np.clip(limits, -200, 200)))
        style.log_y_axis(axes)
    elif high > low:
        axes.set_ylim(*limits)


def _estimates_by_cut(axes: Axes, group: GroupSeries, index: int, with_band: bool) -> None:
    used = group.section["percentiles"][index]
    rows = _cut_rows(group, index)
    cuts = values([row["cut_quantile"] for row in rows])
    estimates = values([row["estimate"] for row in rows])
    draw.line(axes, cuts, estimates, color=group.colour, ls=group.dashes, label=group.label)
    if rows and with_band:
        lower, upper = values([row["wald"] for row in rows]).T
        draw.band(axes, cuts, (lower, upper), group.colour, alpha=0.15, name="Wald interval")
    cut = group.section["cut_quantile"] or 1
    draw.line(axes, cut, used["estimate"], "o", name="The cut used", color=group.colour, ms=5)


def probability_plot(document: TailDocument) -> Figure:
    groups = group_series(document)
    if len(groups) <= 4:
        figure, panels = style.grid(len(groups), 3.1, 2)
    else:
        figure, panels = style.grid(len(groups), 2.5, 3)
    for axes, group in zip(panels, groups, strict=True):
        _points_and_fits(axes, group, wording.level(document["level"]))
        _ring_suspects(axes, group)
        _paper_axes(axes, group)
        axes.set_xlabel(value_label(document))
        axes.set_title(wording.shortened(group.section["name"], 30) if len(groups) > 1 else "")
    panels[0].set_ylabel("Share failing")
    style.legend(figure)
    return figure


def _points_and_fits(axes: Axes, group: GroupSeries, level: str) -> None:
    found = group.diagnostics
    name = group.section["fit"]["distribution"]
    scale = style.paper(name)
    x = values(found["values"])
    y = scale(found["shares"])
    for band, alpha, label in (
        (found["simultaneous"], 0.15, f"{level} simultaneous"),
        (found["pointwise"], 0.35, f"{level} pointwise"),
    ):
        lower, upper = scale(band)
        draw.band(axes, x, (lower, upper), SKY, label, step="post", alpha=alpha)
    low_cut, high_cut = values([group.section["lower_cut_value"], group.section["cut_value"]])
    censored = (x < low_cut) | (x > high_cut)  # with no cut, a comparison with NaN is false
    draw.line(axes, x[~censored], y[~censored], "o", color=INK, ms=2.2, label="Kept")
    draw.line(
        axes, x[censored], y[censored], "o", name="Censored", mfc="none", mec=GREY, mew=0.4, ms=2.4
    )
    line = scale(found["line"])
    draw.line(
        axes,
        values(found["fitted"]),
        line,
        color=BLUE,
        lw=1.2,
        label=f"Fitted {wording.family(name)}",
    )
    if found["uncut"] and censored.any():
        draw.line(
            axes, values(found["uncut"]), line, "--", color=RED, lw=1, label="The same with no cut"
        )
    for other_family, curve in found["rivals"].items():
        dashes, colour = divmod(list(FAMILIES).index(other_family), len(FAMILY_COLOURS))
        draw.line(
            axes,
            values(curve),
            line,
            color=FAMILY_COLOURS[colour],
            lw=0.9,
            ls=FAMILY_DASHES[dashes],
            label=wording.capitalised(wording.family(other_family)),
        )


def _ring_suspects(axes: Axes, group: GroupSeries) -> None:
    section, found = group.section, group.diagnostics
    if not section["outliers"]:
        return
    x = values([outlier["value"] for outlier in section["outliers"]])
    shares = np.interp(x, found["values"], found["shares"])
    y = style.paper(section["fit"]["distribution"])(shares.tolist())
    draw.line(axes, x, y, "o", mfc="none", mec=RED, mew=1, ms=8, label="Suspect")


def _paper_axes(axes: Axes, group: GroupSeries) -> None:
    family = FAMILIES[group.section["fit"]["distribution"]]
    shares = group.diagnostics["line"]
    style.paper_axis(axes, family.name, shares[0], shares[-1])
    estimates = [row["estimate"] for row in group.section["percentiles"]]
    shown = values([*group.diagnostics["values"], *estimates])
    low, high = family.transform(np.array([np.nanmin(shown), np.nanmax(shown)]))
    margin = 0.05 * (high - low or 1)
    axes.set_xlim(*family.restore(np.array([low - margin, high + margin])))
    if family.logarithmic:
        style.log_x_axis(axes, most=5)
    else:
        axes.locator_params(axis="x", nbins=5)


def bootstrap(document: TailDocument) -> Figure:
    figure, panels = _percentile_panels(document, 2.0)
    for i, axes in enumerate(panels):
        for group in group_series(document):
            if histogram := group.diagnostics["histograms"][i]:
                axes.stairs(
                    histogram["counts"],
                    histogram["edges"],
                    color=group.colour,
                    ls=group.dashes,
                    label=group.label,
                )
            axes.axvline(group.section["percentiles"][i]["estimate"], color=group.colour, lw=0.7)
        name = percentile_name(tail_config(document).probabilities[i])
        axes.set_xlabel(value_label(document, name))
        axes.locator_params(axis="x", nbins=4)
    panels[0].set_ylabel("Samples")
    style.legend(figure)
    return figure
