"""The groups described and compared."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

import numpy as np

from riskpred.report import draw, style
from riskpred.report.blocks import Block, figure, heading, note, table, text
from riskpred.report.style import GREY, INK, values
from riskpred.report.tail.series import GroupSeries, group_series, value_label
from riskpred.report.tail.words import group_cell, has_intervals, measure
from riskpred.results import wording
from riskpred.results.tail.percentiles import DifferingRange, GroupTest, GroupTestName, TailDocument
from riskpred.results.wording import interval, number, percentile

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# --------------------------------------------------------------------------------------------------
# The pages of a tail analysis that describe and compare its groups.

TESTS: dict[GroupTestName, str] = {
    "t": "Means: t, pooled",
    "welch_t": "Means: t, Welch’s",
    "anova": "Means: analysis of variance",
    "bartlett": "Variances: Bartlett",
    "levene": "Variances: Levene",
    "brown_forsythe": "Variances: Brown and Forsythe",
}
STATISTICS: dict[Literal["mean", "sd", "min", "q1", "median", "q3", "max"], str] = {
    "mean": "Mean",
    "sd": "SD",
    "min": "Least",
    "q1": "Q1",
    "median": "Median",
    "q3": "Q3",
    "max": "Greatest",
}
MOST_RANGES = 6


def data(document: TailDocument) -> list[Block]:
    """The values as they are and, for several groups, a model with one shape for all."""
    caption = (
        "Left: quartiles, with values beyond 1.5 quartile ranges marked. Right: the run chart."
    )
    found = [heading("The data"), _descriptions(document), figure("tail_data", caption)]
    return [*found, *(_common_shape(document) if document["groups"][1:] else [_curves(document)])]


def comparison(document: TailDocument) -> list[Block]:
    if len(document["groups"]) < 2:
        return []
    return [
        heading("Do the groups differ?"),
        _tests(document["tests"]),
        *_differences(document),
        _curves(document),
        *([] if has_intervals(document) else _ranges(document["curves_differ"])),
    ]


def _curves(document: TailDocument) -> Block:
    level = wording.level(document["level"])
    bands = "" if has_intervals(document) else f", with {level} pointwise bands"
    return figure("tail_curves", f"Kaplan-Meier curves of all the values{bands}.")


def _descriptions(document: TailDocument) -> Block:
    rows = [
        [*group_cell(document, x["name"]), *(measure(x["description"][key]) for key in STATISTICS)]
        for x in document["groups"]
    ]
    first = group_cell(document, "Group")
    return table([*first, *STATISTICS.values()], rows, words=len(first))


def _pair(first: str | None, second: str | None, link: str = "and") -> str:
    if first is None or second is None:
        return "all"
    return f"{wording.shortened(first, 24)} {link} {wording.shortened(second, 24)}"


def _tests(tests: list[GroupTest]) -> Block:
    if not tests:
        return note(
            "Some values were censored before the cut, so means and variances are not tested."
        )
    rows = [
        [
            TESTS[x["test"]],
            _pair(x["first"], x["second"]),
            number(x["statistic"], 4),
            wording.NONE if x["p_value"] is None else wording.p_value(x["p_value"]),
        ]
        for x in tests
    ]
    return table(["Test", "Groups", "Statistic", "Result"], rows, words=2)


def _differences(document: TailDocument) -> list[Block]:
    header = ["Groups", "Percentile", "Difference", "Bootstrap interval", "With no model"]
    rows = [
        [
            _pair(x["first"], x["second"], "less"),
            percentile(x["probability"]),
            measure(x["difference"]),
            interval(x["interval"], measure),
            measure(x["empirical"]),
        ]
        for x in document["differences"]
    ]
    each = wording.percent(document["differences"][0]["each_level"], 4)
    return [
        table(header, rows, words=2),
        note(
            f"Each interval is at {each}, so that those of one pair of groups hold together at "
            f"{wording.level(document['level'])}."
        ),
    ]


def _ranges(ranges: list[DifferingRange]) -> list[Block]:
    if not ranges:
        return [text("Pointwise tests tell the curves apart nowhere.")]
    spans: dict[tuple[str, str], list[str]] = {}
    for row in ranges:
        names = (_pair(row["first"], row["second"]), wording.shortened(row["weaker"], 24))
        spans.setdefault(names, []).append(interval([row["from"], row["to"]], measure))
    rows = []
    for (pair, weaker), own in spans.items():
        where = "; ".join(own[:MOST_RANGES])
        if len(own) > MOST_RANGES:
            where += "; …"
        rows.append([pair, weaker, where])
    header = ["Groups", "More have failed in", "Where pointwise tests tell the curves apart"]
    return [
        table(header, rows, words=3),
        note("These are many tests, so a short range may be chance."),
    ]


def _common_shape(document: TailDocument) -> list[Block]:
    if not (model := document["common_shape"]):
        return []
    said = (
        f"With one {wording.family(model['distribution'])} shape for all groups, it is "
        f"{measure(model['shape'])}. The likelihood-ratio statistic is "
        f"{number(model['statistic'])} on "
        f"{wording.counted(model['df'], 'degree')} of freedom, "
        f"{wording.p_value(model['p_value'])}; a small p "
        f"speaks against one shape. AIC is {model['aic']:,.2f}, against "
        f"{model['aic_separate']:,.2f} with a shape for each."
    )
    rows = [
        [
            wording.shortened(x["group"], 40),
            percentile(x["probability"]),
            measure(x["estimate"]),
            interval(x["profile"], measure),
        ]
        for x in model["percentiles"]
    ]
    return [
        heading("A common shape"),
        text(said),
        table(
            ["Group", "Percentile", "Estimate", f"{wording.level(document['level'])} profile"],
            rows,
            words=2,
        ),
        figure(
            "tail_residuals",
            "Standardised residuals of the kept values. If one shape serves, all groups follow "
            "the line.",
        ),
    ]


# --------------------------------------------------------------------------------------------------
# Figures that set the groups of a tail analysis side by side.


def boxes_and_run_figure(document: TailDocument) -> Figure:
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


def curves_figure(document: TailDocument) -> Figure:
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


def residuals_figure(document: TailDocument) -> Figure:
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
