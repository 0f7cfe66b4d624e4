"""Each group's fit, its uncertainty, and its prior and posterior."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from riskpred.report import draw, style
from riskpred.report.blocks import Block, figure, heading, note, table, text
from riskpred.report.sections import parameters_table
from riskpred.report.style import BLUE, GREEN, GREY, INK, ORANGE, PINK, RED, SKY, values
from riskpred.report.tail.checks import fit_test
from riskpred.report.tail.series import GroupSeries, group_series, value_label
from riskpred.report.tail.words import (
    MOST_GROUPS_SHOWN,
    bound_name,
    censored_by_cut,
    is_upper_tail,
    measure,
    percentile_name,
)
from riskpred.results import wording
from riskpred.results.config import tail_config
from riskpred.results.tail.diagnostics import Plane, Points
from riskpred.results.tail.percentiles import (
    CutRow,
    GroupSection,
    RankingRow,
    TailDocument,
)
from riskpred.results.wording import exact, interval
from riskpred.stats.arrays import Floats
from riskpred.stats.families import FAMILIES

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# --------------------------------------------------------------------------------------------------
# The pages of a tail analysis on each group's fit, and its uncertainty.


def _not_all(document: TailDocument) -> str:
    is_cut = len(document["groups"]) > MOST_GROUPS_SHOWN
    return f" The first {MOST_GROUPS_SHOWN} groups are drawn." if is_cut else ""


def agreement(document: TailDocument) -> list[Block]:
    caption = (
        "The fit should follow the filled points; hollow ones were censored. The bands assume no "
        "distribution: a fit that leaves the simultaneous one is in doubt there."
    )
    picture = figure("tail_probability", caption + _not_all(document))
    return [heading("Does the distribution fit?"), picture]


def fits(document: TailDocument) -> list[Block]:
    config, not_all = tail_config(document), _not_all(document)
    found = [block for group in document["groups"] for block in _group(document, group)]
    source = "fit" if config.bootstrap == "parametric" else "rows"
    found += [
        heading("The bootstrap"),
        figure(
            "tail_bootstrap",
            f"{config.replicates:,} samples, drawn from the {source}, each cut and fitted anew. "
            f"Lines mark the estimates.{not_all}",
        ),
    ]
    if config.prior:
        found += [heading("Prior and posterior"), figure("tail_beliefs", not_all.strip())]
    if any(own["plane"] for own in document["diagnostics"]["groups"][:MOST_GROUPS_SHOWN]):
        said = (
            "Points are drawn from the prior and from the posterior. The contours show what the "
            "data alone support. If they lie away from the prior’s points, the prior and the data "
            "disagree."
        )
        found.append(figure("tail_plane", said + not_all))
    return found


def _group(document: TailDocument, group: GroupSection) -> list[Block]:
    name = "The fit"
    if len(document["groups"]) > 1:
        name = f"Group {wording.shortened(group['name'], 60)}"
    said = (
        f"{wording.capitalised(wording.family(group['fit']['distribution']))} distribution, with "
        f"{exact(group['kept'])} of {exact(group['n'])} values exact. Censored by the cut: "
        f"{censored_by_cut(group)}."
    )
    return [
        heading(name),
        text(said),
        *fit_test(group),
        parameters_table(group["fit"], document["level"]),
        _percentiles(document, group),
        *_with_prior(document, group),
        *_ranking(group),
    ]


def _percentiles(document: TailDocument, group: GroupSection) -> Block:
    level, upper_tail = wording.level(document["level"]), is_upper_tail(document)
    header = ["Percentile", "Estimate", bound_name(document), f"{level} interval", "With no model"]
    rows = [
        [
            wording.ordinal(row["probability"]),
            measure(row["estimate"]),
            measure(row["upper_bound"] if upper_tail else row["lower_bound"]),
            interval(row["profile"], measure),
            measure(row["empirical"]),
        ]
        for row in group["percentiles"]
    ]
    return table(header, rows)


def _with_prior(document: TailDocument, group: GroupSection) -> list[Block]:
    """What the data and the user's prior say together. All else is of the data alone."""
    found = [(percentile_name(x["probability"]), x["bayesian"]) for x in group["percentiles"]]
    rows = [
        [name, interval(ends, measure)]
        for name, ends in [*found, ("Shape", group["posterior_shape"])]
        if ends
    ]
    header = ["With your prior as well", f"{wording.level(document['level'])} posterior interval"]
    return [table(header, rows)] if rows else []


def _ranking(group: GroupSection) -> list[Block]:
    uncut = {row["distribution"]: row for row in group["ranking_uncut"]}
    header = ["Least AIC first", "Log-likelihood", "AIC", "Log-lik., no cut", "AIC, no cut"]
    rows = [
        [
            wording.capitalised(wording.family(row["distribution"])),
            *_scores(row),
            *_scores(uncut[row["distribution"]]),
        ]
        for row in group["ranking"]
    ]
    said = "AIC compares only fits with the same cut."
    if reasons := dict.fromkeys(row["error"] for row in group["ranking"] if row["aic"] is None):
        said += f" A family with a dash has no fit: {'; '.join(reasons)}."
    return [table(header, rows), note(said)]


def _scores(row: RankingRow) -> list[str]:
    return [wording.fixed(x, 2) for x in (row["log_likelihood"], row["aic"])]


# --------------------------------------------------------------------------------------------------
# Figures of a tail analysis's fits and their uncertainty.

MOST_PANELS = 6
MOST_WITH_BANDS = 3  # groups
LOG_SCALE_FROM = 10  # the usual ratio of an interval's ends
BAND_REACH = 1  # beyond the estimates, in their range or the usual width of an interval
# Each family has its own pair of these, whichever figure it is in.
FAMILY_COLOURS = (GREEN, PINK, ORANGE)
FAMILY_DASHES = (":", "-.", (0, (5, 1)))


def _percentile_panels(document: TailDocument, height: float) -> tuple[Figure, list[Axes]]:
    return style.grid(min(len(tail_config(document).probabilities), MOST_PANELS), height, 3)


def by_cut_figure(document: TailDocument) -> Figure:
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
        label = f"Rough {wording.level(document['level'])} band"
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
        draw.band(axes, cuts, (lower, upper), group.colour, alpha=0.15, name="Rough band")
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


def bootstrap_figure(document: TailDocument) -> Figure:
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


# --------------------------------------------------------------------------------------------------
# Figures of a tail analysis's prior and posterior.


def beliefs_figure(document: TailDocument) -> Figure:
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


def plane_figure(document: TailDocument) -> Figure:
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
