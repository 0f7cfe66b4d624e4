"""Groups that share one shape, each with its own location."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev

from riskpred.stats.arrays import Floats
from riskpred.stats.fitting.comparison import RatioTest, likelihood_ratio
from riskpred.stats.fitting.estimate import ONE, Estimate, covariance
from riskpred.stats.fitting.newton import maximize
from riskpred.stats.fitting.prior import LogPrior, WithPrior
from riskpred.stats.fitting.profile import ridge
from riskpred.stats.location_scale import LOG_SIGMA, POSITION


@dataclass(frozen=True)
class CommonShape:
    log_likelihood: float
    estimates: list[Estimate]  # each group's, with what the others say of the shape taken in
    test: RatioTest  # against a shape for each group

    @property
    def aic(self) -> float:
        return 2 * (len(self.estimates) + 1) - 2 * self.log_likelihood


def _at(estimate: Estimate, log_sigma: Floats) -> Floats:
    """The parameters with the greatest likelihood at each of these values of log sigma."""
    start = np.stack([np.full(len(log_sigma), estimate.theta[POSITION, 0]), log_sigma])
    which = np.zeros(len(log_sigma), dtype=np.int64)
    return maximize(estimate.objective, start, estimate.space.without(LOG_SIGMA), which).theta


@np.errstate(all="ignore")
def common_shape(separate: list[Estimate]) -> CommonShape:
    own = np.array([x.theta[LOG_SIGMA, 0] for x in separate])
    low, high = own.min(), own.max()
    middle = float(
        np.average(own, weights=[1 / x.covariance[LOG_SIGMA, LOG_SIGMA] for x in separate])
    )
    for _ in range(100):  # Newton's method on the sum of the profiles, kept within a bracket
        peaks = [_at(x, np.array([middle])) for x in separate]
        pairs = list(zip(separate, peaks, strict=True))
        slope = sum(x.objective.derivatives(peak, ONE)[1][LOG_SIGMA, 0] for x, peak in pairs)
        curvature = sum(
            ridge(x.objective, peak, ONE, x.space, LOG_SIGMA)[2][0] for x, peak in pairs
        )
        if slope**2 < 1e-12 * curvature or high - low < 1e-12:
            break
        low, high = (middle, high) if slope > 0 else (low, middle)
        middle = (
            middle + slope / curvature
            if low < middle + slope / curvature < high
            else (low + high) / 2
        )
    total = float(sum(x.objective.value(peak, ONE)[0] for x, peak in pairs))

    reach = np.array([-6, 6]) / np.sqrt(curvature)
    profiles = [_profile(x, middle + reach) for x in separate]
    everyone, estimates = sum(profiles[1:], profiles[0]), []
    for (estimate, peak), profile in zip(pairs, profiles, strict=True):
        objective = WithPrior(estimate.objective, LOG_SIGMA, _as_prior(everyone - profile))
        space = estimate.space.bounded(LOG_SIGMA, *(middle + reach))
        matrix = covariance(objective, peak, space)
        estimates.append(
            replace(
                estimate,
                objective=objective,
                space=space,
                theta=peak,
                log_likelihood=total,
                covariance=matrix,
            )
        )
    test = likelihood_ratio(total, sum(x.log_likelihood for x in separate), len(separate) - 1)
    return CommonShape(total, estimates, test)


def _as_prior(profile: Chebyshev) -> LogPrior:
    slope, curve = profile.deriv(), profile.deriv(2)
    return lambda s: (profile(s), slope(s), curve(s))


def _profile(estimate: Estimate, span: Floats) -> Chebyshev:
    def value(log_sigma: Any) -> Any:
        return estimate.objective.value(_at(estimate, log_sigma), np.arange(len(log_sigma)))

    return Chebyshev.interpolate(value, 20, span)
