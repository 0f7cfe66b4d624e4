"""The reports that lie before a period, on the calendar of the fit's cells."""

from dataclasses import replace

import numpy as np

from riskpred.field.fitting.variation.exposure import on_file
from riskpred.field.fitting.variation.likelihood import CellLikelihood
from riskpred.field.fitting.variation.placing import Placed, place_failures
from riskpred.field.fitting.variation.rates import VaryingFit
from riskpred.field.model.fleet import Kind, Rows
from riskpred.stats.arrays import Floats


def earlier_reports(fit: VaryingFit, period: int) -> Floats:
    """The earlier reports of each stratum, period and band, in one list."""
    layout, failures = fit.layout, fit.fleet.failures
    share = _share_before(fit, failures, layout.times[period])
    if not failures.count @ share:
        return np.zeros(len(fit.observed))
    rows = Rows.join(
        replace(failures, count=failures.count * share), fit.fleet.rows[~fit.fleet.rows.failed]
    )
    placed = place_failures(replace(fit.fleet, rows=rows), fit.model, layout)
    # A failure that may lie on either side counts in part, and then only in its earlier cells.
    pieces = placed.pieces
    pieces = replace(pieces, weight=pieces.weight * np.where(pieces.period < period, 1.0, 1e-12))
    cells = CellLikelihood(layout, fit.exposure, Placed(placed.certain, pieces))
    rates = np.concatenate([fit.best.strata, fit.best.periods, fit.best.bands])[:, 0]
    by_level = cells.observed_by_level(np.log(np.maximum(rates, 1e-100)))
    later = slice(layout.offsets[0] + period, layout.offsets[1])
    by_level[later.start - 1] += by_level[later].sum()
    by_level[later] = 0.0
    return by_level


def _share_before(fit: VaryingFit, failures: Rows, time: float) -> Floats:
    """Each failure's chance of lying before this time."""
    layout, delay = fit.layout, fit.model.delay.mean
    shift = (delay if layout.by_report else 0.0) - delay * (failures.kind == Kind.REPORTED)
    moved = np.where(failures.age_unknown, shift, 0.0)
    upper = np.minimum(failures.upper + moved, failures.batch_age)
    lower = np.minimum(failures.lower + moved, upper - 1e-4 * layout.resolution)
    before, whole = np.zeros(len(failures)), np.zeros(len(failures))
    for wait, mass in zip(layout.lag.values, layout.lag.masses, strict=True):
        age = failures.batch_age - np.where(failures.age_unknown, 0.0, wait)
        before += mass * on_file(layout, age, lower, np.clip(age + time, lower, upper))
        whole += mass * on_file(layout, age, lower, upper)
    share = np.where(whole > 0, before / whole, upper - failures.batch_age <= time)
    if not layout.lag.is_zero:
        dated = (failures.kind == Kind.FAILED) & ~np.isnan(failures.failed_at)
        share = np.where(dated, failures.failed_at + shift <= time, share)
    # One with no batch has no date either, and is spread as the fit has it.
    by_period = fit.expected[slice(*layout.offsets[:2])]
    usual = by_period[layout.times[1:] <= time].sum() / by_period.sum()
    return np.where(failures.kind == Kind.UNPLACED, usual, share.clip(0.0, 1.0).round(9))
