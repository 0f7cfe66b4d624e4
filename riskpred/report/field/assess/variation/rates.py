"""How the rate varies by build, calendar, age and group."""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING, Literal

import numpy as np

from riskpred.report import draw, style
from riskpred.report.blocks import Block, figure, heading, note, table, text
from riskpred.report.field import words
from riskpred.report.field.timeline import time_axis
from riskpred.report.field.variation import (
    BLANK,
    effect_name,
    effects_of,
    extremes,
    levels_of,
    named,
    reference_of,
    worst_kept,
)
from riskpred.report.field.words import counts_repeats, varying_family
from riskpred.report.style import BLUE, GREY, RED, values
from riskpred.results import wording
from riskpred.results.calendar import MONTH, days_in
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.variation import ChangeRow, EffectRow, LevelRow, VariationSection
from riskpred.results.wording import exact, interval, ratio
from riskpred.stats.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# --------------------------------------------------------------------------------------------------
# The pages on how the rate varies.

FEW_VALUES, MOST_VALUES = 4, 12  # a table of so few needs no chart


def differences(document: AssessDocument, variation: VariationSection) -> list[Block]:
    """The ways in which the rate clearly varies, and those that the user asked about."""
    return [*_builds(document, variation), *_groups(document, variation), *_calendar(variation)]


def checks(document: AssessDocument, variation: VariationSection) -> list[Block]:
    """The rate by age, and the counts that the fitted rates can be held against."""
    found = _ages(document)
    drawn = document["diagnostics"]["variation"]
    if effects_of(variation, "build") and drawn and drawn["claims_at_age"]:
        caption = (
            "Reports per thousand units of each build, by fixed ages in service. They are counted "
            "and not fitted, and allow for any reporting delay. Builds that are too young, or "
            "have very few units, are left out."
        )
        found.append(figure("claims_by_build", caption))
    return found


def _builds(document: AssessDocument, variation: VariationSection) -> list[Block]:
    found = []
    if any(x["matters"] or variation["changes"] for x in effects_of(variation, "build")):
        caption = (
            "Each build’s rate over the mean of all builds, at the same age and with all else "
            "equal. A unit’s build date is taken to be the date of its batch."
        )
        found.append(figure("rate_by_build", caption))
    if variation["changes"]:
        found += _changes(variation["changes"], document["level"])
    return [heading("The rate by build date"), *found] if found else []


def _grouped(variation: VariationSection) -> list[EffectRow]:
    """The user's columns, and the batches if they differ."""
    effects = effects_of(variation, "column", "batch")
    return [effect for effect in effects if effect["kind"] == "column" or effect["matters"]]


def _changes(changes: list[ChangeRow], level: float) -> list[Block]:
    header = ["Stated change", "Reports before", "Reports after", "Rate ratio"]
    rows = [
        [
            wording.long_date(row["date"]),
            exact(round(row["reports_before"])),
            exact(round(row["reports_after"])),
            ratio(row["ratio"]),
            interval(row["interval"], ratio),
        ]
        for row in changes
    ]
    return [
        table([*header, f"{wording.level(level)} interval"], rows),
        note(
            "The rate of the builds after a change over that of those before it, each as far as "
            "any other change. Below 1 is a gain. It rests on the ages that both have reached, and "
            "anything else that changed in the builds at that time counts too."
        ),
    ]


def _groups(document: AssessDocument, variation: VariationSection) -> list[Block]:
    if not (effects := _grouped(variation)):
        return []
    said = (
        "Each group’s rate, at the same age and with all else equal. A group with few reports is "
        "drawn towards the others."
    )
    is_drawn = any(
        effect["kind"] == "batch" or len(levels_of(variation, effect)) > FEW_VALUES
        for effect in effects
    )
    found = [
        heading("The rate by group"),
        figure("rate_by_group", said) if is_drawn else text(said),
    ]
    for effect in effects_of(variation, "column"):
        found += _values(document, effect_name(effect), levels_of(variation, effect))
    return found


def _values(document: AssessDocument, name: str, levels: list[LevelRow]) -> list[Block]:
    reference = reference_of(levels)
    shown = extremes(levels, MOST_VALUES)
    rows = [
        [
            wording.shortened(row["level"], 60) or BLANK,
            exact(row["units"]),
            exact(round(row["reports"])),
            exact(1) if row is reference else ratio(row["ratio"]),
            "reference" if row is reference else interval(row["interval"], ratio),
            words.estimate_with_interval(row["expected"], row["integrated"]),
        ]
        for row in shown
    ]
    level = wording.level(document["level"])
    header = [
        wording.capitalised(name),
        "Units",
        "Reports",
        "Rate ratio",
        f"{level} interval",
        "Reports to come",
    ]
    span = words.coming(document["forecast"][-1], document["time_unit"])
    said = (
        f"Ratios are to {named(name, reference['level'], 60)}, which has the most "
        f"units. Reports to come are those of {span}, with their {level} interval."
    )
    if document["fleet"]["future_units"]:
        said += " They leave out future units."
    if document["dead_on_arrival"]:
        said += " The reports so far, and the ratios, leave out the dead on arrival."
    if len(shown) < len(levels):
        said += f" These are the highest and lowest of {len(levels):,}; the workbook has all."
    return [table(header, rows), note(said)]


def _calendar(variation: VariationSection) -> list[Block]:
    effects = effects_of(variation, "calendar", "season")
    if not any(effect["matters"] for effect in effects):
        return []
    caption = "The rate of the whole fleet over its mean, allowing for the units’ ages and builds."
    if len(effects) > 1:
        rest = "what remains" if effects[1]["matters"] else "each month, with that included"
        caption += f" Right: what comes back every year. Left: {rest}."
    return [heading("The rate over the calendar"), figure("rate_by_calendar", caption)]


def _ages(document: AssessDocument) -> list[Block]:
    repeats = counts_repeats(document)
    unit = "a unit, repeats included" if repeats else "a unit that has not failed"
    found = [
        heading("The rate by age"),
        figure(
            "rate_by_age",
            f"The rate of reports from {unit}, at the fleet’s mean of all else. "
            "A rising line is wear-out, and a falling one is early failures.",
        ),
    ]
    if (drawn := document["diagnostics"]["variation"]) and drawn["groups"]:
        family = wording.family(varying_family(document))
        plot = "The mean cumulative count" if repeats else f"A probability plot on {family} paper"
        caption = (
            f"{plot}, of the groups with the most reports. Points "
            "are counted, allowing for any reporting delay, and lines are fitted. A group that "
            "lies higher fails sooner."
        )
        found.append(figure("probability_by_group", caption))
    return found


# --------------------------------------------------------------------------------------------------
# Figures of the rate by build date, over the calendar and by age.

FEW_UNITS = 0.05  # as a share of the mean build


def rate_by_build_figure(document: AssessDocument) -> Figure:
    variation = document["variation"]
    assert variation
    figure, (axes,) = style.panels(2.0)
    builds = _build_rows(variation)
    _ratios(axes, _times(builds), builds, document["level"], marker="o")
    ratio_axis(axes, "y", builds)
    _mark_changes(axes, variation)
    _build_axis(axes, document, builds)
    style.legend(figure)
    return figure


def claims_by_build_figure(document: AssessDocument) -> Figure:
    variation = document["variation"]
    unit_days = days_in(document["time_unit"])
    drawn = document["diagnostics"]["variation"]
    assert variation and drawn and unit_days
    figure, (axes,) = style.panels(2.3)
    builds = _build_rows(variation)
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
    _mark_changes(axes, variation)
    axes.set(ylabel="Reports per 1,000 units", ylim=(0, 1.05 * axes.get_ylim()[1]))
    _build_axis(axes, document, builds)
    style.legend(figure, 5)
    return figure


def rate_by_calendar_figure(document: AssessDocument) -> Figure:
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


def rate_by_age_figure(document: AssessDocument) -> Figure:
    drawn = document["diagnostics"]["variation"]
    assert drawn
    found = drawn["rate_by_age"]
    figure, (axes,) = style.panels(1.9)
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


def _build_rows(variation: VariationSection) -> list[LevelRow]:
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
    label = f"{wording.level(level)} interval"
    draw.band(axes, places, (lower, upper), BLUE, label)


def _mark_changes(axes: Axes, variation: VariationSection) -> None:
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


# --------------------------------------------------------------------------------------------------
# Figures that set groups of units side by side.

MOST_IN_PANEL = 16
MOST_IN_ALL = 32


def rate_by_group_figure(document: AssessDocument) -> Figure:
    variation = document["variation"]
    assert variation
    effects = _grouped(variation)
    levels = [levels_of(variation, effect) for effect in effects]
    shown = []
    for effect, every in zip(effects, levels, strict=True):
        most = MOST_IN_PANEL if effect["matters"] else MOST_IN_PANEL // 2
        shown.append(extremes(every, min(most, MOST_IN_ALL // len(effects))))
    heights = [0.16 * (len(own) + 0.5) for own in shown]
    height = 0.5 + 0.45 * len(shown) + sum(heights)
    figure, panels = style.panels(height, rows=len(shown), shares=heights if shown[1:] else None)
    for axes, effect, every, own in zip(panels, effects, levels, shown, strict=True):
        _intervals(axes, own, document["level"])
        if len(own) < len(every):
            axes.axhline(
                worst_kept(len(own)) - 0.5, color=GREY, ls=":", lw=1.0, label="Others left out"
            )
        axes.set_title(_title(effect, every, own))
        ratio_axis(axes, "x", [row for rows in shown for row in rows])  # one scale for all
    panels[-1].set_xlabel(RATIO_LABEL)
    style.legend(figure)
    return figure


def _intervals(axes: Axes, levels: list[LevelRow], level: float) -> None:
    places = range(len(levels))
    draw.line(axes, [row["ratio"] for row in levels], places, "o", color=BLUE, label="Estimate")
    lower, upper = values([row["interval"] for row in levels]).T
    label = f"{wording.level(level)} interval"
    draw.spans(axes, places, (lower, upper), color=BLUE, lw=5, alpha=0.3, label=label)
    axes.axvline(1, color=GREY, lw=0.8, zorder=1)
    style.named_ticks(axes.yaxis, [row["level"] or BLANK for row in levels], 32)
    axes.set_ylim(len(levels) - 0.4, -0.6)
    axes.grid(axis="y", visible=False)


def _title(effect: EffectRow, levels: list[LevelRow], shown: list[LevelRow]) -> str:
    name = wording.shortened(effect_name(effect), 16)
    said = "Against the mean of all batches"
    if effect["kind"] == "column":
        said = f"Against {named(name, reference_of(levels)['level'], 20)}"
    return f"{said}: extremes of {len(levels):,}" if len(shown) < len(levels) else said


def probability_by_group_figure(document: AssessDocument) -> Figure:
    found = document["diagnostics"]["variation"]
    assert found
    groups = found["groups"]
    family = varying_family(document)
    repeats = counts_repeats(document)
    scale = values if repeats else style.paper(family)
    figure, (axes,) = style.panels(2.8)
    by = found["grouped_by"]
    axes.set_title(f"By {'build date' if by == 'build' else wording.shortened(by, 40)}")
    for group, colour, marker in zip(groups, style.SERIES, style.MARKERS, strict=False):
        label = style.series_label(group["label"] or BLANK)
        draw.line(
            axes, group["ages"], scale(group["shares"]), marker, color=colour, ms=3, label=label
        )
        draw.line(
            axes,
            group["line"],
            scale(group["fitted"]),
            name=f"{label}, fitted",
            color=colour,
            lw=1.0,
        )
    ages = [age for group in groups for age in group["ages"]]
    oldest = max(ages + [age for group in groups for age in group["line"]])
    shares = [share for group in groups for share in group["shares"]]
    highest = max(shares + [share for group in groups for share in group["fitted"]])
    if repeats:
        axes.set(ylabel="Reports per unit", yscale="log", ylim=(min(shares) / 2, highest * 1.5))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter("")
    else:
        style.paper_axis(axes, family, min(*shares, 0.9) / 2, min(highest, 0.999))
        axes.set_ylabel("Share reported as failed")
    axes.set_xlim(min(ages) / 1.2, oldest * 1.1)
    axes.set_xlabel(style.unit_label("Age", document["time_unit"]))
    style.log_x_axis(axes, most=10)
    longest = max(map(len, axes.get_legend_handles_labels()[1]))
    style.legend(figure, max(min(100 // (longest + 6), 4), 2))
    return figure


# --------------------------------------------------------------------------------------------------
# The log scale on which ratios of rates are drawn.

RATIO_LABEL = "Rate ratio (log scale)"
LEAST_REACH = 2.0  # on each side of 1, so that small differences look small


def ratio_axis(axes: Axes, side: Literal["x", "y"], levels: list[LevelRow]) -> None:
    """Make this axis a log scale of ratios, wide enough for these levels and their intervals."""
    ends = [x for row in levels for x in (row["ratio"], *row["interval"])]
    low, high = min(*ends, 1 / LEAST_REACH), max(*ends, LEAST_REACH)
    margin = (high / low) ** 0.04
    low, high = low / margin, high * margin
    ticks = _ticks(low, high)
    if side == "x":
        axes.set(xscale="log", xlim=(low, high))
    else:
        axes.set(yscale="log", ylim=(low, high))
    axis = axes.xaxis if side == "x" else axes.yaxis
    axis.set_ticks(ticks, [style.tick(tick) for tick in ticks])
    axis.set_ticks([], minor=True)


def _ticks(low: float, high: float) -> list[float]:
    decades = math.log10(high / low)
    leading: tuple[float, ...] = (1,)
    if decades < 1:
        leading = (1, 1.5, 2, 3, 5, 7)
    elif decades < 2.7:
        leading = (1, 2, 5)
    step = math.ceil(decades / 7)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)))
    candidates = [first * 10.0**power for power in powers if power % step == 0 for first in leading]
    return [tick for tick in candidates if low <= tick <= high]
