"""Figures of a sweep."""

from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from riskpred.report import draw, style
from riskpred.report.field.sweep.pages import (
    cell_label,
    fitted_cells,
    is_swept,
    ranking_on_page_one,
    value_name,
)
from riskpred.report.field.timeline import from_zero, time_axis, time_label
from riskpred.report.style import BLUE, GREY, INK, SKY, values
from riskpred.results import wording
from riskpred.results.field.sweep import Factor, FittedCell, SensitivityRow, SweepDocument
from riskpred.stats.arrays import Floats

MOST_NAMED = 8
MOST_LINES = 1000
MOST_COLOURS = 6
MOST_BARS = 8
Height = Literal["expected", "planning_bound"]


def forecasts(document: SweepDocument) -> Figure:
    figure, (axes,) = style.panels(2.7)
    cells = fitted_cells(document)
    height: Height = "expected"
    if cells[0]["forecast"][-1]["expected"] is None:
        height = "planning_bound"
    if len(cells) <= MOST_NAMED:
        for i, cell in enumerate(cells):
            label = style.series_label(cell_label(document, cell), 62)
            times, counts = _curve(cell, height)
            draw.line(
                axes, times, counts, color=style.SERIES[i], ls=style.DASHES[i % 4], label=label
            )
    else:
        _many_curves(axes, document, height)
    if pooled := document["pooled"]:
        times = from_zero([row["horizon"] for row in pooled])
        lower, upper = from_zero([row["integrated"] for row in pooled]).T
        label = f"Pooled {wording.level(document['level'])} interval"
        draw.band(axes, times, (lower, upper), GREY, label, alpha=0.15)
    axes.autoscale_view()
    name = "Expected further reports" if height == "expected" else "Planning bound"
    axes.set(xlabel=time_label(document), ylabel=name, xmargin=0.0, ylim=(0, None))
    if not is_swept(document, "freeze_date") and not is_swept(document, "time_unit"):
        time_axis(axes, document)
    longest = max(map(len, axes.get_legend_handles_labels()[1]))
    style.legend(figure, 2 if longest > 32 else 3, fontsize=6.5 if longest > 48 else 7.5)
    return figure


def _curve(cell: FittedCell, height: Height) -> tuple[Floats, Floats]:
    rows = cell["forecast"]
    return from_zero([row["horizon"] for row in rows]), from_zero([row[height] for row in rows])


def _many_curves(axes: Axes, document: SweepDocument, height: Height) -> None:
    """Draw thin lines, coloured by group of cells. The highest and lowest always show."""
    cells = {i: cell for i, cell in enumerate(document["cells"]) if cell["fitted"]}
    by_height = sorted(cells, key=lambda i: -(cells[i]["forecast"][-1][height] or 0))
    shown = {*by_height[:: style.stride(len(cells), MOST_LINES)], by_height[-1]}
    alpha = float(np.clip(6 / np.sqrt(len(shown)), 0.2, 0.9))
    for colour, (label, members) in zip(style.SERIES, _colour_groups(document), strict=False):
        lines = [np.column_stack(_curve(cells[i], height)) for i in members if i in shown]
        axes.add_collection(LineCollection(lines, colors=colour, lw=0.7, alpha=alpha))
        ends = np.reshape([line[-1] for line in lines], (-1, 2))
        draw.state(axes, draw.Series(label, ends[:, 0], ends[:, 1]))
        axes.plot([], [], color=colour, label=style.series_label(label, 62))


def _colour_groups(document: SweepDocument) -> list[tuple[str, list[int]]]:
    """The cells' indices in a few groups, by the value of the key that matters most."""
    factors = document["diagnostics"]["factors"]
    keys = [factor["key"] for factor in factors]
    top = keys.index(document["sensitivity"][0]["key"]) if document["sensitivity"] else 0
    names = [wording.setting_of(keys[top], said) for said in factors[top]["values"]]
    shape = [len(factor["values"]) for factor in factors]
    value_of_cell = np.unravel_index(np.arange(len(document["cells"])), shape)[top]
    found = []
    for run in np.array_split(np.arange(len(names)), min(len(names), MOST_COLOURS)):
        label = f"{wording.setting_name(keys[top])} {names[run[0]]}"
        if len(run) > 1:
            label += f" to {names[run[-1]]}"
        found.append((label, np.flatnonzero(np.isin(value_of_cell, run)).tolist()))
    return found


def tornado(document: SweepDocument) -> Figure:
    ranking = ranking_on_page_one(document)
    height = sum(0.6 + 0.3 * min(len(rows), MOST_BARS) for rows in ranking.values())
    figure, panels = style.panels(height, rows=len(ranking))
    for axes, (outcome, rows) in zip(panels, ranking.items(), strict=True):
        _bars(axes, rows[:MOST_BARS])
        axes.set_xlabel(f"Expected {outcome} by the horizon")
    return figure


def _bars(axes: Axes, rows: list[SensitivityRow]) -> None:
    low = values([row["lowest"] for row in rows])
    high = values([row["highest"] for row in rows])
    axes.barh(range(len(rows)), high - low, 0.55, low, color=SKY, ec=BLUE, lw=0.8)
    draw.state(axes, *(draw.Series("", end, range(len(rows)), (low, high)) for end in (low, high)))
    longest = 4
    for i, row in enumerate(rows):
        at_low = value_name(row["key"], row["lowest_at"], 30)
        at_high = value_name(row["key"], row["highest_at"], 30)
        if row["highest"] > row["lowest"]:
            _end_label(axes, at_low, (row["lowest"], i), "left")
        else:
            at_low = ""
            at_high = "no effect"
        _end_label(axes, at_high, (row["highest"], i), "right")
        longest = max(longest, len(at_low), len(at_high))
    margin = (high.max() - low.min() or high.max() or 1) * (0.03 + longest / (90 - 2 * longest))
    axes.set(xlim=(low.min() - margin, high.max() + margin), ylim=(len(rows) - 0.5, -0.5))
    axes.set_xticks(
        [x for x in axes.get_xticks() if max(low.min() - margin, 0) <= x <= high.max() + margin]
    )
    style.named_ticks(axes.yaxis, [wording.setting_name(row["key"]) for row in rows], 28)
    axes.grid(axis="y", visible=False)


def _end_label(
    axes: Axes, label: str, point: tuple[float, float], side: Literal["left", "right"]
) -> None:
    offset = -4 if side == "left" else 4
    align = "right" if side == "left" else "left"
    axes.annotate(
        label, point, (offset, 0), textcoords="offset points", ha=align, va="center", size=7
    )


def heat_map(document: SweepDocument) -> Figure:
    heat = document["diagnostics"]["heat"]
    assert heat is not None
    down, across = (document["diagnostics"]["factors"][i] for i in heat["axes"])
    table = values(heat["values"])
    figure, (axes,) = style.panels(min(1.5 + 0.3 * len(table), 4.5))
    image = axes.imshow(table, cmap="cividis", aspect="auto", interpolation="nearest")
    figure.colorbar(image, label="Expected", fraction=0.04, pad=0.02)
    _factor_axis(axes.yaxis, down, _places(down, 20), room=30)
    columns = _places(across, 10)
    _factor_axis(axes.xaxis, across, columns, room=75 // len(columns))
    if table.shape[0] <= 20 and table.shape[1] <= 12:
        middle = (np.nanmin(table) + np.nanmax(table)) / 2
        for (row, column), value in np.ndenumerate(table):
            label = wording.NONE if np.isnan(value) else wording.expected(float(value))
            colour = "white" if value < middle else INK
            axes.text(column, row, label, ha="center", va="center", color=colour, size=7)
    axes.grid(visible=False)
    return figure


def _places(factor: Factor, most: int) -> range:
    size = len(factor["values"])
    return range(0, size, style.stride(size, most))


def _factor_axis(axis: Axis, factor: Factor, places: range, room: int) -> None:
    axis.set_ticks(places, [value_name(factor["key"], factor["values"][i], room) for i in places])
    axis.set_label_text(wording.shortened(wording.setting_name(factor["key"]), 40))
