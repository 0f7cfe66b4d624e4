"""Are the newest builds worse?

If they are not, each age's reports fall on the builds in proportion to their time at risk, weighted
by the season. That needs no curve in age. The user's columns and changes get rates of their own.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import special

from riskpred.errors import NoEstimateError
from riskpred.field.checks.alarms.alarm import Evidence
from riskpred.field.fitting.variation.fit import VaryingFit
from riskpred.stats.arrays import Floats, totals
from riskpred.stats.fitting import latent

MOST_BUILDS = 12
NEARLY_FLAT = 1e-4  # a precision, which keeps the rate of a group with no reports finite
LEAST_VARIANCE = 1e-3  # of a count that the other rates do not already settle


@dataclass(frozen=True)
class _Dealing:
    """The likelihood of the strata's reports, given each age's. Implements `latent.Likelihood`."""

    weights: Floats  # [stratum, band]
    by_band: Floats
    design: Floats  # [stratum, parameter]
    counts: Floats  # the reports under each parameter

    def expected(self, x: Floats) -> Floats:
        weights = self.weights * np.exp(self.design @ x)[:, None]
        return np.asarray(weights * (self.by_band / weights.sum(axis=0)))

    def value(self, x: Floats) -> float:
        sums = np.exp(self.design @ x) @ self.weights
        return float(self.counts @ x - self.by_band @ np.log(sums))

    def gradient(self, x: Floats) -> Floats:
        return np.asarray(self.counts - self.expected(x).sum(axis=1) @ self.design)

    def information(self, x: Floats) -> Floats:
        expected = self.expected(x)
        means = self.design.T @ expected / np.sqrt(self.by_band)
        return np.asarray((self.design.T * expected.sum(axis=1)) @ self.design - means @ means.T)

    def with_column(self, column: Floats, count: float) -> "_Dealing":
        design = np.column_stack([self.design, column])
        return _Dealing(self.weights, self.by_band, design, np.append(self.counts, count))

    def peak(self, start: Floats) -> latent.Mode:
        precisions = np.full(len(start), NEARLY_FLAT)
        mode = latent.Mode(start, precisions, self.information(start))
        return latent.climb(self, mode, latent.FINE) if len(start) else mode

    def height(self, mode: latent.Mode) -> float:
        return self.value(mode.x) - NEARLY_FLAT * float(mode.x @ mode.x) / 2


@dataclass(frozen=True)
class _Window:
    builds: int
    deviate: float  # the normal one with the same tail as its count
    residual: Floats  # the part of its column that the other rates do not explain
    expected: Floats  # of each stratum, at the older builds' rate


def newest_builds(fit: VaryingFit) -> Evidence | None:
    strata = fit.layout.strata
    build, era = strata.build[: strata.known], strata.changes_passed[: strata.known]
    observed, alike = fit.observed[: strata.known], _alike(fit)
    null = alike.peak(np.zeros(len(alike.counts)))
    covariance = _Covariance(alike, null)
    watched = np.unique(build[fit.exposure.stratum])
    windows = []
    for count, first in enumerate(watched[::-1][:MOST_BUILDS], start=1):
        # The builds after a later change have their own rate, and so say nothing.
        column = ((build >= first) & (era == era[build == first][0])).astype(float)
        residual = covariance.unexplained(column)
        if covariance.of(residual, residual) > LEAST_VARIANCE:
            deviate, expected = _excess(alike, null, column, float(observed @ column))
            windows.append(_Window(count, deviate, residual, expected))
    if not windows:
        return None

    worst = max(windows, key=lambda window: window.deviate)
    correlations = [covariance.correlation(a.residual, b.residual) for a, b in pairwise(windows)]
    starts = np.full(build.max() + 1, np.inf)
    np.minimum.at(starts, build[strata.of_batch[:-1]], -fit.fleet.batches.ages)
    return Evidence.of_last(
        "builds",
        worst.builds,
        _chance_of_any(worst.deviate, np.array(correlations)),
        starts[watched],
        totals(build, observed)[watched],
        totals(build, worst.expected)[watched],
    )


def _alike(fit: VaryingFit) -> _Dealing:
    """The model in which builds differ only as the user has said."""
    layout, cells, strata = fit.layout, fit.exposure, fit.layout.strata
    season = np.zeros(layout.periods)
    for fitted in fit.effects:
        if fitted.effect.source == "season":
            season += fitted.effect.basis.seen @ fitted.best
    weights = totals(
        cells.stratum * layout.bands + cells.band,
        cells.time * np.exp(season[cells.period]),
        strata.known * layout.bands,
    ).reshape(strata.known, layout.bands)
    own = layout.shapes.of_kinds(layout.middle_ages, fit.best.own_shapes)
    weights *= np.exp(own)[layout.shape_of[: strata.known]]
    by_band = fit.observed[layout.offsets[1] :]
    used = (by_band > 1e-12) & weights.any(axis=0)
    # Each age has its own level, so one value of each factor needs no column.
    factors = [x[: strata.known] for x in (strata.changes_passed, *strata.values.values())]
    design = np.hstack([x[:, None] == np.unique(x)[1:] for x in factors]).astype(float)
    # Reports at an age with no time at risk cannot be dealt, and must not count as an excess.
    by_band = by_band[used] * fit.observed[: strata.known].sum() / by_band[used].sum()
    return _Dealing(weights[:, used], by_band, design, fit.observed[: strata.known] @ design)


class _Covariance:
    """The covariance of sums of the strata's reports, if the builds are alike."""

    def __init__(self, alike: _Dealing, null: latent.Mode) -> None:
        expected = alike.expected(null.x)
        self._design, self._null = alike.design, null
        self._totals, self._by_band = expected.sum(axis=1), expected / np.sqrt(alike.by_band)

    def _times(self, column: Floats) -> Floats:
        return np.asarray(self._totals * column - self._by_band @ (column @ self._by_band))

    def of(self, one: Floats, other: Floats) -> float:
        return float(one @ self._times(other))

    def correlation(self, one: Floats, other: Floats) -> float:
        return self.of(one, other) / float(np.sqrt(self.of(one, one) * self.of(other, other)))

    def unexplained(self, column: Floats) -> Floats:
        if not self._design.shape[1]:
            return column
        return column - self._design @ self._null.solve(self._times(column) @ self._design)


def _excess(
    alike: _Dealing, null: latent.Mode, column: Floats, observed: float
) -> tuple[float, Floats]:
    """The deviate of a window's count, and the strata's reports at the other builds' rate.

    This is Skovgaard's double saddlepoint approximation, with half a report off for continuity.
    Unlike a simulation, it keeps its relative accuracy however small the tail.
    """
    expected = alike.expected(null.x).sum(axis=1)
    if observed - 0.5 <= expected @ column:
        return 0.0, expected
    worse = alike.with_column(column, observed - 0.5)
    try:
        mode = worse.peak(np.append(null.x, 0.0))
    except NoEstimateError:  # the window has all the reports that it could; Poisson is cautious
        return float(np.sqrt(2 * special.kl_div(observed - 0.5, expected @ column))), expected
    log_ratio = mode.x[-1]
    expected = worse.expected(mode.x).sum(axis=1) * np.exp(-log_ratio * column)
    root = np.sqrt(2 * max(worse.height(mode) - alike.height(null), 0.0))
    if root < 0.1:  # the correction is 0 / 0 there
        return float(root), expected
    spread = np.log(np.diag(mode.root)).sum() - np.log(np.diag(null.root)).sum()
    correction = np.log(2 * np.sinh(log_ratio / 2) / root) + spread
    return float(root + correction / root), expected


def _chance_of_any(deviate: float, correlations: Floats) -> float:
    """Hunter's bound: the first window exceeds it, or one does where the one before did not."""
    if deviate <= 0:
        return 1.0
    correlations = np.clip(correlations, -0.999, 1.0)
    crossings = 2 * special.owens_t(deviate, np.sqrt((1 - correlations) / (1 + correlations)))
    return float(special.ndtr(-deviate) + crossings.sum())
