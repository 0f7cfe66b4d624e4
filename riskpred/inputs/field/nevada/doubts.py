"""Warnings of cells that can be read, but are unlikely to mean what they say."""

import numpy as np

from riskpred.field.model import record_ends
from riskpred.field.model.batches import Batches
from riskpred.field.model.fleet import Fleet, Kind, Rows
from riskpred.inputs.field.nevada.chart import Chart
from riskpred.inputs.field.nevada.triangle import Triangle
from riskpred.inputs.field.records import TRAILING_ZEROS, CutOff
from riskpred.notices import Remedy, warning
from riskpred.results import wording
from riskpred.stats.arrays import Floats

UNLIKELY = np.log(1e-3)
RECENT = 3  # periods


def warn_if_never_falling(chart: Chart, triangle: Triangle) -> None:
    rises = np.diff(np.where(triangle.inside, chart.returns, np.nan))
    if (rises > 0).sum() >= 10 and not (rises < 0).any():
        chart.table.warn(
            "nevada_never_falls",
            f"No row of {chart.table.name} ever falls, so its cells may be running totals.",
            chart.table.block.sets("Read the cells as running totals.", cumulative=True),
        )


def warn_of_zeros(chart: Chart, triangle: Triangle, counts: Floats) -> None:
    if (last := early_end(chart, triangle, counts)) is not None:
        chart.table.warn(
            TRAILING_ZEROS,
            f"{chart.table.name} has no returns in its last "
            f"{wording.counted(triangle.last - last, 'period')}, which chance does not explain. "
            "Zeros for periods that have not come, or are not entered yet, make the forecast too "
            f"low.",
            triangle.how_to_end(last),
        )
    if (first := late_start(chart, triangle, counts)) is not None:
        chart.table.warn(
            "nevada_leading_zeros",
            f"{chart.table.name} has no returns in its first periods, though other shipments had "
            "many at the same ages. Zeros for periods that are not on file make wear-out look "
            f"steeper.",
            triangle.how_to_start(first),
        )


def cut_off(chart: Chart, triangle: Triangle, counts: Floats, period: float) -> CutOff | None:
    """The age after which every cell is 0 or blank, if the rate before it makes that unlikely."""
    if not counts.any() or early_end(chart, triangle, counts) is not None:
        return None
    oldest = triangle.steps[counts > 0].max()
    units = np.broadcast_to(chart.units[:, None], counts.shape)
    later = triangle.on_file & (triangle.steps > oldest) & (triangle.steps <= oldest + RECENT)
    # Only shipments that have reached those ages are compared.
    compared = triangle.on_file & later.any(axis=1, keepdims=True)
    last, earlier = (compared & (triangle.steps == oldest - back) for back in (0, RECENT - 1))
    if not counts[last].any() or not units[earlier].any():
        return None
    rate, earlier_rate = (counts[cells].sum() / units[cells].sum() for cells in (last, earlier))
    fall = rate / max(rate, earlier_rate)  # a rate that dies away goes on falling
    ratio = fall * units[later].sum() / units[last].sum()
    if -counts[last].sum() * np.log1p(ratio) >= UNLIKELY:
        return None
    age = float(f"{float(triangle.age_after(oldest)) * period:.4g}")
    doubt = warning(
        "nevada_returns_stop",
        f"The returns of {chart.table.name} stop suddenly at an age of {age:g}, which chance does "
        "not explain. Older units were taken to have had no failures, which makes the fitted life "
        f"too long.",
        Remedy("If the cover ends there, say so.", {"model.warranty": age}),
        place=chart.table.place,
    )
    return CutOff(age, doubt)


def early_end(chart: Chart, triangle: Triangle, counts: Floats) -> int | None:
    """The last period with a return, if the zeros after it are too many for chance."""
    quiet = record_ends.early_end(_in_periods(chart, triangle, counts), zeros_stated=True)
    return triangle.last + round(quiet.time) if quiet else None


def late_start(chart: Chart, triangle: Triangle, counts: Floats) -> int | None:
    """The first period with a return, if the zeros before it are too many for chance."""
    quiet = record_ends.late_start(_in_periods(chart, triangle, counts), zeros_stated=True)
    return triangle.last + round(quiet.time) if quiet else None


def _in_periods(chart: Chart, triangle: Triangle, counts: Floats) -> Fleet:
    """The chart as a fleet whose time unit is its period, and in which no unit leaves service."""
    ages = triangle.age_after(triangle.last - triangle.shipped)
    row, column = np.nonzero(counts)
    upper = triangle.age_after(triangle.steps[row, column])
    returns = Rows.of(Kind.REPORTED, upper - 1, upper, counts[row, column], row, ages[row])
    entry = np.maximum(ages + triangle.observed_from, 0.0)
    units = Rows.of(Kind.RUNNING, ages, ages, chart.units, np.arange(len(ages)), entry=entry)
    return Fleet(Rows.join(returns, units), Batches(chart.names, ages, chart.units), repeats=True)
