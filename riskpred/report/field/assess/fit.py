"""The failure distribution: its fit or, with no failures, its bounds."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from riskpred.report import draw, style
from riskpred.report.blocks import Block, figure, heading, table, text
from riskpred.report.field.words import counts_repeats, data_scale, scale_label
from riskpred.report.sections import PARAMETER_NAMES, parameters_table
from riskpred.report.style import BLUE, GREY, INK, ORANGE, SKY, values
from riskpred.results import wording
from riskpred.results.common import FitSection
from riskpred.results.config import field_config
from riskpred.results.field import ranges
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.diagnostics import ParameterPoints
from riskpred.results.field.life_unit import life_scale
from riskpred.results.wording import interval, number
from riskpred.stats.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# --------------------------------------------------------------------------------------------------
# The pages on the failure distribution: its fit or, with no failures, its bounds.

REPEATS = (
    "Its hazard is the rate of every failure, a unit’s first or a later one, and the fit uses them "
    "all."
)


def fit(document: AssessDocument, fitted: FitSection) -> list[Block]:
    scale = "reading" if data_scale(document)[0] == "use" else "age"
    caption = f"The share of units that fail by each {scale}."
    seen = "share that fails"
    if counts_repeats(document):
        seen = "failures per unit"
        caption = f"The mean number of failures of a unit by each {scale}, repeats included."
    fraction = document["diagnostics"]["fraction"]
    if fraction and fraction["with_retirement"] is not None:
        caption += " Retirement removes units before they can fail."
    return [
        heading("The fitted failure distribution"),
        *estimates(document, fitted),
        figure("fraction_failing", caption),
        figure(
            "likelihood",
            f"Parameters that fit the data{' and the range' if _priors(document) else ''}, as "
            "likelihood confidence regions. The data fix the "
            f"{seen} at an observed {life_scale(document)[0]} far better than they fix the scale.",
        ),
    ]


def estimates(document: AssessDocument, fitted: FitSection) -> list[Block]:
    scale, unit = life_scale(document)
    measure = f"{'ages' if scale == 'age' else scale} in {wording.plural(unit)}"
    method = "by maximum likelihood"
    if _priors(document):
        method = "from the data and the given range together"
    said = (
        f"{wording.capitalised(wording.family(fitted['distribution']))} distribution, {method}, "
        f"with {measure}. Log-likelihood {fitted['log_likelihood']:,.3f}, AIC "
        f"{fitted['aic']:,.2f}. The intervals are from the profile likelihood."
    )
    return [
        text(said),
        *_at_centre(document),
        *([text(REPEATS)] if counts_repeats(document) else []),
        parameters_table(fitted, 0.95),
    ]


def _priors(document: AssessDocument) -> list[str]:
    """The ranges that are part of the fit. It holds the others at their centre."""
    if not document["data"]["failures"]:
        return []
    keys = ranges.range_keys(field_config(document).model.failure, "model.failure")
    return [key for key in keys if not (key == ranges.FRACTION and document["variation"])]


def _at_centre(document: AssessDocument) -> list[Block]:
    sources = [x for x in ranges.model_sources(document) if x not in _priors(document)]
    if not sources:
        return []
    said = (
        f"This section takes the {ranges.named_sources(sources)} at one central value, so its "
        "limits leave out that uncertainty."
    )
    return [text(said)]


def bounds(document: AssessDocument, fitted: FitSection) -> list[Block]:
    share = wording.level((1 - document["level"]) / 2)
    rows = []
    for name, parameter in fitted["parameters"].items():
        if parameter["estimate"] is None:
            value = interval(parameter["profile"], number)
        else:
            value = wording.worded(f"{number(parameter['estimate'])}, fixed", parameter["estimate"])
        rows.append([PARAMETER_NAMES[name], value])
    return [
        heading("Bounds on the failure distribution"),
        text(f"With a smaller scale, the chance of seeing no report would be under {share}."),
        *_at_centre(document),
        table(["Parameter", "Value"], rows),
    ]


# --------------------------------------------------------------------------------------------------
# Figures of the fitted distribution, and of the parameters that fit the data.

REGIONS = {0.99: "#DCEBF5", 0.95: "#A6CEE8", 0.5: SKY}


def fraction_failing_figure(document: AssessDocument) -> Figure:
    figure, (axes,) = style.panels(2.5)
    found = document["diagnostics"]["fraction"]
    assert found
    ages = found["ages"]
    if found["with_retirement"]:
        draw.line(
            axes, ages, found["without_retirement"], "--", color=ORANGE, label="If none retired"
        )
        draw.line(axes, ages, found["with_retirement"], color=BLUE, label="With retirement")
    else:
        draw.line(axes, ages, found["without_retirement"], color=BLUE, label="Fitted")
    seen = "Use observed" if data_scale(document)[0] == "use" else "Ages observed"
    oldest = document["diagnostics"]["oldest_age"]
    axes.axvspan(0, oldest, color=GREY, alpha=0.1, lw=0, label=seen)
    axes.set(xlabel=scale_label(data_scale(document)), ylabel="Share of units failing")
    axes.set(xlim=(0, ages[-1]), ylim=(0, None))
    if counts_repeats(document):
        axes.set_ylabel("Failures per unit")
    else:
        style.as_percent(axes.yaxis)
    style.legend(figure)
    return figure


def _has_shape(document: AssessDocument) -> bool:
    return document["fit"] is not None and "shape" in document["fit"]["parameters"]


def spreads(document: AssessDocument, points: ParameterPoints) -> Floats:
    """Each point's shape, if the family is known by its shape, or else its sigma."""
    sigma = values(points["sigma"])
    return 1 / sigma if _has_shape(document) else sigma


def spread_label(document: AssessDocument) -> str:
    return "Shape β" if _has_shape(document) else "Spread σ"


def shares(points: ParameterPoints) -> Floats:
    """Each point's share failing, kept above 0 for a log axis."""
    return np.maximum(values(points["share"]), 1e-30)


def share_axis(axes: Axes, document: AssessDocument) -> None:
    unit = wording.shortened(life_scale(document)[1], 16)
    age = wording.duration(document["diagnostics"]["reference_age"], unit, wording.number)
    if counts_repeats(document):
        axes.set_xlabel(f"Failures per unit by {age}, if none retired")
        style.log_x_axis(axes, most=5)
        return
    axes.set_xlabel(f"Share failing by {age}, if none retired")
    style.log_x_axis(axes, most=5)
    style.as_percent(axes.xaxis)


def likelihood_figure(document: AssessDocument) -> Figure:
    mesh = document["diagnostics"]["contours"]
    assert mesh
    if len(mesh["share"]) == mesh["columns"]:  # a fixed shape leaves one dimension
        return _likelihood_curve(document)
    return _likelihood_regions(document)


def _likelihood_curve(document: AssessDocument) -> Figure:
    mesh = document["diagnostics"]["contours"]
    assert mesh
    figure, (axes,) = style.panels(2.3)
    draw.line(axes, shares(mesh), np.exp(values(mesh["relative"])), color=BLUE)
    axes.set(ylabel="Relative likelihood", ylim=(0, 1.05), xscale="log")
    share_axis(axes, document)
    return figure


def _likelihood_regions(document: AssessDocument) -> Figure:
    mesh = document["diagnostics"]["contours"]
    assert mesh
    peak = mesh["estimate"]
    figure, (left, right) = style.panels(2.7, 2)
    levels = [*np.log1p(-np.array(list(REGIONS))), 1.0]  # chi-squared with 2 degrees of freedom

    def in_rows(flat: Floats) -> Floats:
        return flat.reshape(-1, mesh["columns"])

    y = in_rows(spreads(document, mesh))
    relative = in_rows(np.nan_to_num(values(mesh["relative"]), nan=-99))
    for axes, x, peak_x in (
        (left, in_rows(values(mesh["mu"])), peak["mu"]),
        (right, in_rows(shares(mesh)), peak["share"]),
    ):
        axes.contourf(x, y, relative, levels, colors=list(REGIONS.values()))
        draw.line(
            axes, values(peak_x), spreads(document, peak), "+", color=INK, ms=8, label="Estimate"
        )
        inside = x[relative > levels[0] - 1.5]
        axes.set(ylabel=spread_label(document), xlim=(inside.min(), inside.max()))
    for level, colour in reversed(REGIONS.items()):
        right.fill([], [], color=colour, label=f"{level:.0%} region")
    left.set_xlabel("Location μ (log of the scale)")
    share_axis(right, document)
    style.legend(figure)
    return figure
