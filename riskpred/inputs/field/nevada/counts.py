"""The returns that count: those of the periods that are on file, up to the freeze."""

import numpy as np

from riskpred.inputs.field.nevada.chart import Chart
from riskpred.inputs.field.nevada.triangle import Triangle
from riskpred.inputs.field.remedies import COUNT_REPEATS
from riskpred.notices import Notice
from riskpred.stats.arrays import Floats


def counted_returns(chart: Chart, triangle: Triangle, cumulative: bool, repeats: bool) -> Floats:
    """The returns of each cell that is on file, and 0 elsewhere."""
    table = chart.table
    chart.flag_cells(
        triangle.early & (chart.returns > 0),
        "That is before returns can begin.",
        table.block.asks(
            "Check what the columns are, and when returns begin.", "layout", "first_return"
        ),
        "List shipments that have no dates from the oldest down, one for each period.",
    )
    counts = np.nan_to_num(np.where(triangle.early, 0.0, chart.returns))
    if cumulative:
        highest = np.maximum.accumulate(counts, axis=1)
        chart.flag_cells(
            triangle.inside & (chart.returns < highest),
            "A cumulative count cannot fall. Correct it.",
            table.block.sets(
                "If each cell holds one period's returns, read them so.", cumulative=False
            ),
        )
        counts = np.diff(highest, axis=1, prepend=0.0)
    if late := int(counts[~triangle.inside].sum()):
        table.account["returns_after_freeze"] = late
    counts = np.where(triangle.inside, counts, 0.0)
    _flag_excess(chart, counts, cumulative, repeats)
    if earlier := int(counts[~triangle.on_file].sum()):
        table.account["returns_before_records"] = earlier
    return np.where(triangle.on_file, counts, 0.0)


def _flag_excess(chart: Chart, counts: Floats, cumulative: bool, repeats: bool) -> None:
    may_be_totals = (
        not cumulative
        and not (np.diff(chart.returns) < 0).any()
        and (counts.max(axis=1) <= chart.units).all()
    )
    block = chart.table.block
    if may_be_totals:
        remedy = block.sets("If its cells are running totals, read them so.", cumulative=True)
    else:
        remedy = block.asks("If those are not its units, say which column is.", "columns.units")

    def excess(i: int) -> Notice:
        return Notice.at(
            chart.table.place_of(i, "units"),
            f"{chart.units[i]:,.0f} units have {counts[i].sum():,.0f} returns.",
            "Correct the row.",
            remedy,
            "" if repeats else COUNT_REPEATS,
        )

    over = counts.sum(axis=1) > chart.units
    chart.table.flag(over & (chart.units == 0) if repeats else over, excess)
