"""Figures that set groups of units side by side."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from riskpred.report import draw, style
from riskpred.report.field.assess.variation.ratio_axis import RATIO_LABEL, ratio_axis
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
from riskpred.report.field.worked_out import counts_repeats, varying_family
from riskpred.report.style import BLUE, GREY, values
from riskpred.results import wording
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.variation import EffectRow, LevelRow

MOST_IN_PANEL = 16
MOST_IN_ALL = 32


def rate_by_group(document: AssessDocument) -> Figure:
    variation = document["variation"]
    assert variation
    effects = effects_of(variation, "column", "batch")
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


def probability_by_group(document: AssessDocument) -> Figure:
    found = document["diagnostics"]["variation"]
    assert found
    groups = found["groups"]
    family = varying_family(document)
    repeats = counts_repeats(document)
    scale = values if repeats else style.paper(family)
    figure, (axes,) = style.panels(3.3)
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
