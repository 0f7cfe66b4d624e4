"""Forecasts of the reports, with calibrated, integrated and plug-in intervals."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from riskpred.field.model.groups import Groups
from riskpred.field.prediction.chances import Method, Predictor, at_estimate
from riskpred.stats.arrays import Floats, Ints, chunks
from riskpred.stats.counts.calibration import Calibration, Refitted
from riskpred.stats.counts.mixture import Mixture, central_interval

FEWEST_GROUPS, MOST_GROUPS = 32, 512


@dataclass(frozen=True)
class Forecast:
    """One column for each horizon; then, if asked for, one for each period's own count."""

    expected: Floats  # not a number if there are no failures
    calibrated: Ints | None  # [2, column], like the other intervals
    integrated: Ints
    plugin: Ints | None
    mixtures: list[Mixture]  # behind the integrated interval: one, or one for each end
    under_narrower_priors: list[Ints]  # the integrated interval at the last horizon
    depends_on_prior: bool
    refit_means: Floats  # each refit's expected count at the last horizon
    headline: Method

    @property
    def interval(self) -> Ints:
        """The headline interval, which is the one to use."""
        if self.headline == "calibrated" and self.calibrated is not None:
            return self.calibrated
        return self.integrated

    @property
    def planning_bound(self) -> Ints:
        other = self.integrated if self.calibrated is None else self.calibrated
        return np.asarray(np.maximum(other[1], self.integrated[1]))


@np.errstate(all="ignore")
def forecast(
    predictor: Predictor,
    groups: Groups,
    horizons: Floats,
    periods: bool = False,
    advance: Callable[[float], None] | None = None,
) -> Forecast:
    groups = predictor.best.affordable(groups if len(groups) else Groups.empty(), horizons)
    by_period = at_estimate(predictor.best.reports(groups, horizons))
    few = _enough_groups(predictor, groups, horizons, by_period @ groups.units)
    fitted = np.minimum(np.array(list(_counts(by_period, periods))), 1.0)

    chances, refits = predictor.draws, 0
    if predictor.refits:
        chances, refits = predictor.refits.with_draws, len(predictor.refits.uniforms)
    means, variances = np.empty((2, len(fitted), len(predictor.draws)))
    last_refits = np.empty(refits)

    def each_row() -> Iterator[Refitted]:
        """Fills in the draws' moments, and gives those of the refits."""
        for row, chance in enumerate(_counts(chances.reports(few, horizons), periods)):
            mean, square = np.zeros((2, chance.shape[1]))
            for part in chunks(len(few), MOST_GROUPS):  # a copy in double precision may be large
                double = chance[part].astype(np.float64, copy=False)
                mean += few.units[part] @ double
                square += few.units[part] @ np.square(double)
            last_refits[:], means[row] = mean[:refits], mean[refits:]
            variances[row] = mean[refits:] - square[refits:]
            if advance:
                advance(1 / len(fitted))
            yield Refitted(chance[:, :refits], mean[:refits], square[:refits])

    order = np.arange(len(fitted))
    if periods:  # the loop ran period, total, period, total; the result lists the totals first
        order = np.concatenate([order[1::2], order[::2]])
    calibrated = plugin = None
    if predictor.refits:
        calibration = Calibration(fitted, groups.units, predictor.refits.uniforms, predictor.level)
        calibrated, plugin = (x[:, order] for x in calibration.bounds(each_row(), few.units))
    else:
        deque(each_row(), maxlen=0)
    largest = int(groups.units.sum())
    mixtures = predictor.weights.mixtures(means[order], variances[order], largest)
    integrated = central_interval(mixtures, predictor.level)
    narrower = [
        central_interval(weights.mixtures(means[-1:], variances[-1:], largest), predictor.level)[
            :, 0
        ]
        for weights in predictor.narrower_priors
    ]
    moved = _differ(integrated[:, len(horizons) - 1], narrower)
    expected = (fitted @ groups.units)[order]
    if predictor.bounds_only:
        expected[:] = np.nan
        integrated[0] = 0  # nothing but the prior speaks against none
    for bounds in (calibrated, integrated, plugin):
        if bounds is not None:
            bounds[:, : len(horizons)] = never_falling(bounds[:, : len(horizons)])
    return Forecast(
        expected,
        calibrated,
        integrated,
        plugin,
        mixtures,
        narrower,
        moved,
        last_refits,
        predictor.headline,
    )


def never_falling(bounds: Ints) -> Ints:
    """Intervals[2, horizon] of a cumulative count, widened until neither end falls with time."""
    lower = np.minimum.accumulate(bounds[0, ::-1])[::-1]
    return np.stack([lower, np.maximum.accumulate(bounds[1])])


def _counts(by_period: Iterable[Floats], periods: bool) -> Iterator[Floats]:
    """The total up to each period, each after that period's own count if `periods`."""
    total: Floats | None = None
    for period in by_period:
        if periods:
            yield period
        total = period if total is None else total + period
        yield total


def _enough_groups(
    predictor: Predictor, groups: Groups, horizons: Floats, by_period: Floats
) -> Groups:
    """Few groups that expect much the same reports as all, to make the intervals from."""
    expected = np.array(list(_counts(by_period, periods=True)))
    # A hundredth of the least that the forecast's standard deviation can be
    allowed = 0.01 * np.sqrt(expected + expected**2 / max(predictor.reports, 1)) + 1e-6
    size = FEWEST_GROUPS
    while (few := groups.condensed(size)) is not groups and size < MOST_GROUPS:
        theirs = at_estimate(predictor.best.reports(few, horizons)) @ few.units
        if (np.abs(np.array(list(_counts(theirs, periods=True))) - expected) <= allowed).all():
            break
        size *= 2
    return few


def _differ(interval: Ints, others: list[Ints]) -> bool:
    """Whether an end of any of the others lies a tenth away from this interval's."""
    return any((np.abs(x - interval) >= np.maximum(0.1 * interval, 1.5)).any() for x in others)
