"""Returns that a chart leaves out. A blank has several causes, and only one makes it a zero."""

import numpy as np

from riskpred.inputs.field.nevada.chart import Chart
from riskpred.inputs.field.nevada.doubts import early_end, late_start
from riskpred.inputs.field.nevada.triangle import Triangle
from riskpred.inputs.field.records import Gap
from riskpred.notices import Notice, Remedy
from riskpred.stats.arrays import Bools, Floats

ZEROS = "Only if nothing came back, write 0."
IN_TURN = (
    "The shipments were read as one period after another, from the oldest down. If they are not, "
    "label them with dates such as 2024-03, or add one of 0 units and 0 returns for each period "
    "without a shipment."
)


def blank_cells(chart: Chart, triangle: Triangle, counts: Floats, period: float) -> list[Gap]:
    """The first blank of each cause, or else of each row, at the age where its period starts."""
    blank = triangle.on_file & np.isnan(chart.returns)
    starts = triangle.age_after(triangle.steps - 1) * period
    gaps = []
    for cells, remedies in _causes(chart, triangle, counts, period):
        if (cells := cells & blank).any():
            youngest = int(np.argmin(np.where(cells, starts, np.inf)))
            row, column = divmod(youngest, blank.shape[1])
            gaps.append(Gap(starts[row, column], chart.cell_problem(row, column, *remedies, ZEROS)))
            blank = blank & ~cells
    over = "That period is over, so give its returns."
    as_zeros = chart.table.block.sets("If a blank means none, read it so.", blank_is_zero=True)
    for row in np.flatnonzero(blank.any(axis=1)).tolist():
        column = int(np.argmax(blank[row]))
        gaps.append(Gap(starts[row, column], chart.cell_problem(row, column, over, as_zeros)))
    return gaps


def _causes(
    chart: Chart, triangle: Triangle, counts: Floats, period: float
) -> list[tuple[Bools, list[Remedy | str]]]:
    """The blanks that form a pattern, each with its remedies."""
    filled = triangle.on_file & ~np.isnan(chart.returns)
    blank = triangle.on_file & ~filled
    if not filled.any() or not blank.any():
        return []
    first, last = int(triangle.returned[filled].min()), int(triangle.returned[filled].max())
    oldest = triangle.steps[filled].max()
    before, after, older = (
        triangle.returned < first,
        triangle.returned > last,
        triangle.steps > oldest,
    )
    # Where other cells are blank too, these may be zeros like them.
    tidy = not (blank & ~(before | after | older)).any()
    causes: list[tuple[Bools, list[Remedy | str]]] = []
    if tidy or late_start(chart, triangle, counts) is not None:
        start = triangle.how_to_start(first)
        causes.append((before, ["No period so early is filled.", start]))
    if tidy or early_end(chart, triangle, counts) is not None:
        end = triangle.how_to_end(last)
        causes.append((after, ["No period so late is filled.", end]))
    if tidy:
        cover = float(f"{float(triangle.age_after(oldest)) * period:.4g}")
        remedy = Remedy("If the cover ends there, say so.", {"model.warranty": cover})
        causes.append((older, ["No age so high is filled.", remedy]))
    elif not triangle.rows_dated and _in_one_piece(chart, triangle):
        causes.append((blank, [IN_TURN]))
    return causes


def warn_if_rows_slip(chart: Chart, triangle: Triangle) -> None:
    """Warn if blanks that are taken for zeros may hide a period without a shipment."""
    blank = triangle.on_file & np.isnan(chart.returns)
    if not triangle.rows_dated and blank.any() and _in_one_piece(chart, triangle):
        chart.table.warn(
            "nevada_rows_slip",
            f"The blanks of {chart.table.name} were taken for zeros, but all lie at the edge of "
            f"its triangle.",
            IN_TURN,
        )


def _in_one_piece(chart: Chart, triangle: Triangle) -> bool:
    """Whether every row's cells reach the chart's straight edge without a break."""
    filled = ~np.isnan(chart.returns)
    rises = np.diff(filled[:, filled.any(axis=0)].astype(int))
    return bool((rises <= 0).all() if triangle.layout == "age" else (rises >= 0).all())


def missing_columns(chart: Chart, triangle: Triangle, counts: Floats, period: float) -> list[Gap]:
    """The least age at which a row runs out of columns before the freeze, if any does."""
    cut_short = triangle.returned[:, -1] < triangle.last
    if not cut_short.any():
        return []
    ends = triangle.age_after(triangle.steps[cut_short, -1]) * period
    remedies: list[Remedy | str]
    if (last := early_end(chart, triangle, counts)) is not None:
        remedies = [
            "Its last periods hold only zeros. Those that have not come yet must be blank, not 0.",
            triangle.how_to_end(last),
        ]
    elif triangle.layout == "calendar":
        remedies = ["Add them.", triangle.how_to_end(int(triangle.returned.max()))]
    else:
        remedies = [
            "Add them, and leave the cells of periods that have not come yet blank, not 0.",
            Remedy("Or correct the freeze date.", keys=("data.freeze_date",)),
            Remedy("If the cover ends there, say so.", keys=("model.warranty",)),
        ]
    problem = Notice.about(
        chart.table.place,
        f"{chart.table.name} has no columns for the latest periods of its oldest shipments.",
        *remedies,
    )
    return [Gap(ends.min(), problem)]
