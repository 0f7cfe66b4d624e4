"""Figures of the rate by build date, over the calendar and by age."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from riskpred.report import draw, style
from riskpred.report.field.assess.variation.ratio_axis import RATIO_LABEL, ratio_axis
from riskpred.report.field.timeline import time_axis
from riskpred.report.field.variation import effects_of, levels_of
from riskpred.report.style import BLUE, GREY, RED, values
from riskpred.results import wording
from riskpred.results.calendar import MONTH, days_in
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.variation import LevelRow, VariationSection
from riskpred.stats.arrays import Floats

FEW_UNITS = 0.05  # as a share of the mean build


def rate_by_build(document: AssessDocument) -> Figure:
    variation = document["variation"]
    assert variation
    figure, (axes,) = style.panels(2.3)
    builds = _builds(variation)
    _ratios(axes, _times(builds), builds, document["level"], marker="o")
    ratio_axis(axes, "y", builds)
    _changes(axes, variation)
    _build_axis(axes, document, builds)
    style.legend(figure)
    return figure


def claims_by_build(document: AssessDocument) -> Figure:
    variation = document["variation"]
    unit_days = days_in(document["time_unit"])
    drawn = document["diagnostics"]["variation"]
    assert variation and drawn and unit_days
    figure, (axes,) = style.panels(2.3)
    builds = _builds(variation)
    # One report from a handful of units would set the scale for all.
    units = values([row["units"] for row in builds])
    enough = units >= FEW_UNITS * units.mean()
    for i, row in enumerate(drawn["claims_at_age"]):
        draw.line(
            axes,
            _times(builds),
            np.where(enough, values(row["per_thousand"]), np.nan),
            color=style.SERIES[(0, 1, 2, 4)[i % 4]],  # red is for the changes
            marker=style.MARKERS[i],
            ms=3,
            lw=1.1,
            label=f"By {wording.duration(round(row['age'] * unit_days / MONTH), 'month')}",
        )
    _changes(axes, variation)
    axes.set(ylabel="Reports per 1,000 units", ylim=(0, 1.05 * axes.get_ylim()[1]))
    _build_axis(axes, document, builds)
    style.legend(figure, 5)
    return figure


def rate_by_calendar(document: AssessDocument) -> Figure:
    variation = document["variation"]
    assert variation
    effects = effects_of(variation, "calendar", "season")
    figure, panels = style.panels(2.3, len(effects), shares=(5, 3)[: len(effects)])
    drawn = [row for effect in effects for row in levels_of(variation, effect)]
    for axes, effect in zip(panels, effects, strict=True):
        levels = levels_of(variation, effect)
        if effect["kind"] == "calendar":
            _ratios(axes, _times(levels), levels, document["level"])
            axes.set_xmargin(0.0)
            time_axis(axes, document, "Calendar month", most=5)
        else:
            _ratios(axes, np.arange(1.0, 13.0), levels, document["level"])
            _season_axis(axes, levels)
        ratio_axis(axes, "y", drawn)  # one scale for both
    for axes in panels[1:]:
        axes.set_ylabel("")
    style.legend(figure)
    return figure


def rate_by_age(document: AssessDocument) -> Figure:
    drawn = document["diagnostics"]["variation"]
    assert drawn
    found = drawn["rate_by_age"]
    figure, (axes,) = style.panels(2.3)
    units = 1000 if max(found["rate"]) >= 1e-4 else 1_000_000
    rate = units * values(found["rate"])
    lower, upper = units * values(found["band"])
    marker = "o" if len(rate) == 1 else ""
    draw.line(axes, found["ages"], rate, color=BLUE, marker=marker, label="Estimate")
    _band(axes, values(found["ages"]), lower, upper, document["level"])
    # Ages at which nothing has failed can have a rate that is lower by many decades.
    least = max(min(np.nanmin(lower), rate.min()), rate.max() / 1000)
    axes.set_ylim(least / 1.5, 1.5 * max(np.nanmax(upper), rate.max()))
    style.log_y_axis(axes)
    unit = document["time_unit"]
    axes.set(xlabel=style.unit_label("Age", unit), xlim=(0, None))
    axes.set_ylabel(f"Reports per {wording.shortened(unit, 16)}\nper {units:,} units")
    style.legend(figure)
    return figure


def _builds(variation: VariationSection) -> list[LevelRow]:
    (effect,) = effects_of(variation, "build")
    return levels_of(variation, effect)


def _times(levels: list[LevelRow]) -> Floats:
    return values([row["time"] for row in levels])


def _ratios(
    axes: Axes, places: Floats, levels: list[LevelRow], level: float, marker: str = ""
) -> None:
    ratios = values([row["ratio"] for row in levels])
    draw.line(axes, places, ratios, color=BLUE, marker=marker, ms=2.5, label="Estimate")
    lower, upper = values([row["interval"] for row in levels]).T
    _band(axes, places, lower, upper, level)
    axes.axhline(1, color=GREY, lw=0.8, zorder=1)
    axes.set_ylabel(RATIO_LABEL)


def _band(axes: Axes, places: Floats, lower: Floats, upper: Floats, level: float) -> None:
    label = f"{wording.level(level)} band"
    draw.band(axes, places, (lower, upper), BLUE, label)


def _changes(axes: Axes, variation: VariationSection) -> None:
    for row in variation["changes"]:
        if row["time"] < 0:
            axes.axvline(row["time"], color=RED, ls="--", lw=1.1, label="Stated change")


def _build_axis(axes: Axes, document: AssessDocument, builds: list[LevelRow]) -> None:
    """Set the axis of build dates, alike in both figures so that they can be read together."""
    first, last = _times(builds)[[0, -1]]
    margin = 0.02 * (last - first)
    axes.set_xlim(first - margin, last + margin)
    if not time_axis(axes, document, "Build date"):
        axes.set_xlabel(style.unit_label("Build date, from the freeze", document["time_unit"]))


def _season_axis(axes: Axes, levels: list[LevelRow]) -> None:
    if levels[0]["level"] in wording.MONTHS:
        axes.set_xticks(range(1, 13, 2), [row["level"][:3] for row in levels[::2]])
        axes.set_xlabel("Season")
        months = [row["level"] for row in levels]
        draw.read_as(axes.xaxis, partial(style.name_at, months, first=1))
    else:
        axes.set_xticks(range(1, 13, 2))
        axes.set_xlabel("Season (month after the freeze)")
    axes.set_xlim(1, 12)
