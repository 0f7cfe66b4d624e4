"""Forecasts of a count, with calibrated, integrated and plug-in intervals."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from riskpred.field import outlook
from riskpred.field.bootstrap import Replicates
from riskpred.field.fit import Fit
from riskpred.field.outlook import Events, Groups
from riskpred.field.posterior import Posterior
from riskpred.stats.arrays import Floats, Ints
from riskpred.stats.calibration import Calibration
from riskpred.stats.mixture import Mixture

FEWEST_GROUPS, MOST_GROUPS = 32, 512


@dataclass(frozen=True)
class Uncertainty:
    """A fit, with the two accounts of how far off its parameters may be."""

    fit: Fit
    replicates: Replicates
    posterior: Posterior
    level: float

    @property
    def tails(self) -> tuple[float, float]:
        return (1 - self.level) / 2, (1 + self.level) / 2


@dataclass(frozen=True)
class Forecast:
    """One column for each horizon; then, if asked for, one for each period's own count."""

    expected: Floats
    calibrated: Ints  # [2, column], like the other intervals
    integrated: Ints
    plugin: Ints
    mixtures: list[Mixture]  # behind the integrated interval: one, or one for each end
    depends_on_shape_range: bool
    replicate_means: Floats  # each replicate's expected count at the last horizon

    @property
    def planning_bound(self) -> Ints:
        return np.asarray(np.maximum(self.calibrated[1], self.integrated[1]))


@np.errstate(all="ignore")
def forecast(
    uncertainty: Uncertainty,
    groups: Groups,
    events: Events,
    periods: bool = False,
    advance: Callable[[float], None] | None = None,
) -> Forecast:
    fit, grid = uncertainty.fit, uncertainty.posterior.grid
    if not len(groups.ages):  # nothing is left to fail; an empty group keeps the shapes
        groups = Groups(np.ones(1), np.zeros(1))
    groups, fitted, few = _fitted_chances(fit, groups, events)
    horizons = len(fitted)
    fitted = np.minimum(np.array(list(_columns(fitted, periods))), 1.0)

    size = len(uncertainty.replicates.uniforms)
    theta = np.hstack([uncertainty.replicates.theta, grid.theta])
    varied = outlook.varied_chances(fit.model, events, few.ages, fit.estimate.reference, theta)
    calibration = Calibration(
        fitted, groups.units, uncertainty.replicates.uniforms, uncertainty.level
    )
    moments = np.empty((2, len(fitted), len(grid.weights)))
    for row, chances in enumerate(_columns(varied, periods)):
        mean, square = few.units @ chances, np.einsum("j,jb,jb->b", few.units, chances, chances)
        calibration.add(chances[:, :size], mean[:size], square[:size])
        moments[:, row] = mean[size:], mean[size:] - square[size:]
        if advance:
            advance(1 / len(fitted))
    calibrated, plugin = calibration.bounds(few.units)

    # The loop ran period, total, period, total; the result lists the totals first.
    order = np.arange(len(fitted)).reshape(horizons, -1).T[::-1].ravel()
    largest = int(groups.units.sum())
    means, variances = np.clip(np.nan_to_num(moments[:, order]), 0.0, largest)
    mixture = Mixture.binned(grid.weights, means, variances, largest)
    integrated = np.array([mixture.quantile(tail) for tail in uncertainty.tails])
    last = [horizons - 1]
    moved = False
    for weights in uncertainty.posterior.narrowed():
        other = Mixture.binned(weights, means[last], variances[last], largest)
        for tail, bound in zip(uncertainty.tails, integrated[:, horizons - 1], strict=True):
            moved |= bool(abs(other.quantile(tail)[0] - bound) >= max(0.1 * bound, 1.5))
    return Forecast(
        expected=(fitted @ groups.units)[order],
        calibrated=calibrated[:, order],
        integrated=integrated,
        plugin=plugin[:, order],
        mixtures=[mixture],
        depends_on_shape_range=moved,
        replicate_means=mean[:size],
    )


def _columns(by_period: Iterable[Floats], periods: bool) -> Iterator[Floats]:
    """Each period's chances if they are wanted, and then the total so far."""
    total: Floats | None = None
    for period in by_period:
        if periods:
            yield period
        total = period if total is None else total + period
        yield total


def _fitted_chances(fit: Fit, groups: Groups, events: Events) -> tuple[Groups, Floats, Groups]:
    """The groups and their fitted chances, and fewer groups that do for the intervals."""

    def chances(of: Groups) -> Floats:
        estimate = fit.estimate
        return outlook.chances(fit.model, events, of.ages, estimate.reference, estimate.theta)

    per_group = max(len(events(groups.ages[-1:]).row), 1)
    groups = groups.condensed(max(MOST_GROUPS, outlook.MOST_RANGES // per_group))
    fitted = chances(groups)
    expected = np.array(list(_columns(fitted @ groups.units, periods=True)))
    # A hundredth of the least that the forecast's standard deviation can be
    allowed = 0.01 * np.sqrt(expected + expected**2 / max(fit.fleet.reports, 1)) + 1e-6
    size = FEWEST_GROUPS
    while (few := groups.condensed(size)) is not groups and size < MOST_GROUPS:
        found = np.array(list(_columns(chances(few) @ few.units, periods=True)))
        if (np.abs(found - expected) <= allowed).all():
            break
        size *= 2
    return groups, fitted, few
