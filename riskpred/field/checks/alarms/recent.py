"""Did the last periods bring more than would have been forecast before them?

The fit is repeated on its own cells without those periods, and to second order only.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from riskpred.errors import NoEstimateError
from riskpred.field.checks.alarms.alarm import Evidence
from riskpred.field.fitting.variation.curve import typical_curves
from riskpred.field.fitting.variation.exposure import Exposure, on_file
from riskpred.field.fitting.variation.fit import VaryingFit
from riskpred.field.fitting.variation.likelihood import CellLikelihood
from riskpred.field.fitting.variation.placing import Pieces, Placed, place_failures
from riskpred.field.fitting.variation.regression import MEAN_LOG_SHAPE, SHAPE, Regression
from riskpred.field.model.fleet import Kind, Rows
from riskpred.stats.arrays import Bools, Floats
from riskpred.stats.fitting import latent

FEWEST_PERIODS = 3  # to forecast from
SWEEPS = 8
FAR_FROM_ALARM = 0.2  # a rough p-value above which no better one is worked out
DEVIATES = np.linspace(-6, 12, 361)
PRIOR_REPORTS = 0.5  # so that a part with no earlier report has a forecast too


@dataclass(frozen=True)
class _Quadratic:
    """A log-likelihood to second order about a mode. Implements `latent.Likelihood`."""

    mode: latent.Mode

    def value(self, x: Floats) -> float:
        return float((self.gradient(self.mode.x) + self.gradient(x)) @ (x - self.mode.x)) / 2

    def gradient(self, x: Floats) -> Floats:
        mode = self.mode
        return np.asarray(mode.precisions * mode.x - mode.information @ (x - mode.x))

    def information(self, x: Floats) -> Floats:
        return self.mode.information


def last_periods(fit: VaryingFit, recent: int, random: np.random.Generator) -> Evidence | None:
    layout, first = fit.layout, fit.layout.periods_seen - recent
    is_early = fit.exposure.period < first
    watched = np.unique(fit.exposure.period)
    if (watched < first).sum() < FEWEST_PERIODS or is_early.all():
        return None
    periods = slice(*layout.offsets[:2])
    observed = fit.observed[periods].copy()
    by_level = earlier_reports(fit, first)
    before = float(by_level[periods].sum())
    since = max(float(observed.sum()) - before, 0.0)
    # Where dates are blurred, the fit shares reports out by rates that the test must not assume.
    observed[first:] *= since / max(observed[first:].sum(), 1e-300)

    regression = _regression(fit, is_early, by_level)
    try:
        mode = regression.first_mode()
    except NoEstimateError:
        return None
    later = _cells(fit, ~is_early, np.zeros_like(by_level))
    log_ratio, slopes = _log_ratio(regression, later, mode.x)
    quadratic, blocks = _Quadratic(mode), regression.blocks

    def p_value_under(modes: list[latent.Mode]) -> float:
        means = np.array([log_ratio + slopes @ (x.x - mode.x) for x in modes])
        deviations = np.sqrt([slopes @ x.solve(slopes) for x in modes])
        return _chance_of_as_many(since, before, means, deviations)

    modes = [latent.settle(quadratic, mode, blocks, 1)]
    if (p_value := p_value_under(modes)) < FAR_FROM_ALARM:
        settled = latent.settle(quadratic, modes[0], blocks, latent.SETTLING - 1)
        modes = [x.mode for x in latent.sweeps([quadratic] * SWEEPS, settled, blocks, random)]
        p_value = p_value_under(modes)

    u = regression.log_rates(np.mean([x.x for x in modes], axis=0)[:, None])[:, 0]
    expected = (regression.cells.expected_by_level(u) + later.expected_by_level(u))[periods]
    expected *= regression.cells.reports / expected[:first].sum()
    shown = slice(watched[0], layout.periods_seen)
    return Evidence.of_last(
        "recent", recent, p_value, layout.times[shown], observed[shown], expected[shown]
    )


def _cells(fit: VaryingFit, chosen: Bools, by_level: Floats) -> CellLikelihood:
    index, none = np.zeros(0, dtype=np.int64), np.zeros(0)
    placed = Placed(by_level, Pieces(index, index, index, index, index, none, none))
    return CellLikelihood(fit.layout, _exposure(fit, chosen), placed)


def _exposure(fit: VaryingFit, chosen: Bools) -> Exposure:
    cells = fit.exposure
    return replace(
        cells,
        stratum=cells.stratum[chosen],
        period=cells.period[chosen],
        band=cells.band[chosen],
        time=cells.time[chosen],
    )


def _regression(fit: VaryingFit, chosen: Bools, by_level: Floats) -> Regression:
    layout, bands = fit.layout, fit.layout.band_levels
    time = _cells(fit, chosen, by_level).expected_by_level(np.zeros(len(by_level)))
    cells = _cells(fit, chosen, by_level + PRIOR_REPORTS * time / time[bands].sum())
    curves = typical_curves(fit.model, layout, _exposure(fit, chosen), cells.reports)
    return Regression(layout, cells, curves, [x.effect for x in fit.effects], flat_shape=False)


def _log_ratio(regression: Regression, later: CellLikelihood, x: Floats) -> tuple[float, Floats]:
    """The log of the later reports expected for each earlier one, and its gradient."""
    u, bands = regression.log_rates(x[:, None])[:, 0], regression.bands
    after, before = later.expected_by_level(u), regression.cells.expected_by_level(u)
    shares = after / after[bands].sum() - before / before[bands].sum()
    slopes = shares @ regression.design
    slopes[SHAPE] = shares[bands] @ regression.curves.slope(MEAN_LOG_SHAPE + x[SHAPE])
    return float(np.log(after[bands].sum() / before[bands].sum())), slopes


def _chance_of_as_many(since: float, before: float, means: Floats, deviations: Floats) -> float:
    """Given the log ratio, the reports split binomially. The ratio is a mixture of normals."""
    if since < 1e-6:
        return 1.0
    share = special.expit(means[:, None] + deviations[:, None] * DEVIATES)
    tails = special.betainc(since, before + 1, share)
    return float(tails.mean(axis=0) @ special.softmax(-(DEVIATES**2) / 2))


# --------------------------------------------------------------------------------------------------
# The reports that lie before a period, on the calendar of the fit's cells.


def earlier_reports(fit: VaryingFit, period: int) -> Floats:
    """The earlier reports of each stratum, period and band, in one list."""
    layout, failures = fit.layout, fit.fleet.failures
    share = _share_before(fit, failures, layout.times[period])
    if not failures.count @ share:
        return np.zeros(layout.levels)
    rows = Rows.join(
        replace(failures, count=failures.count * share), fit.fleet.rows[~fit.fleet.rows.failed]
    )
    placed = place_failures(replace(fit.fleet, rows=rows), fit.model, layout)
    # A failure that may lie on either side counts in part, and then only in its earlier cells.
    pieces = placed.pieces
    pieces = replace(pieces, weight=pieces.weight * np.where(pieces.period < period, 1.0, 1e-12))
    cells = CellLikelihood(layout, fit.exposure, Placed(placed.certain, pieces))
    rates = np.concatenate([fit.best.strata, fit.best.periods, fit.best.bands])[:, 0]
    by_level = cells.observed_by_level(
        np.append(np.log(np.maximum(rates, 1e-100)), fit.best.own_shapes)
    )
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
