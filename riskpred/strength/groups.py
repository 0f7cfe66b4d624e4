"""Comparing groups: the classical tests, and a fit with one shape for all."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev
from scipy import special

from riskpred.stats.arrays import Bools, Floats
from riskpred.stats.fitting.estimate import ONE, Estimate, RatioTest, covariance, likelihood_ratio
from riskpred.stats.fitting.newton import maximize
from riskpred.stats.fitting.prior import LogPrior, WithPrior
from riskpred.stats.fitting.profile import ridge
from riskpred.stats.lifetime import LOG_SIGMA, POSITION
from riskpred.strength.samples import Samples

# --------------------------------------------------------------------------------------------------
# Descriptive statistics of complete samples, and the usual tests of means and variances.


@dataclass(frozen=True)
class Test:
    statistic: float
    df: float
    p_value: float
    df_within: float | None = None


def moments(samples: list[Samples], values: list[Floats] | None = None) -> Floats:
    """The sizes, means and variances of the samples, or of other values on their rows."""
    found = []
    for sample, own in zip(samples, values or [x.values for x in samples], strict=True):
        mean = (sample.weights * own).sum() / sample.size
        found.append(
            [sample.size, mean, (sample.weights * (own - mean) ** 2).sum() / (sample.size - 1)]
        )
    return np.array(found).T


def outlying(values: Floats, first_quartile: float, third_quartile: float) -> Bools:
    """The values beyond a box plot's whiskers: over 1.5 quartile ranges from the box."""
    reach = 1.5 * (third_quartile - first_quartile)
    return (values < first_quartile - reach) | (values > third_quartile + reach)


def t_test(first: Samples, second: Samples, pooled: bool) -> Test:
    """The t test of two means: Student's with a pooled variance, or else Welch's."""
    size, mean, variance = moments([first, second])
    parts = (np.average(variance, weights=size - 1) if pooled else variance) / size
    df = size.sum() - 2 if pooled else parts.sum() ** 2 / (parts**2 / (size - 1)).sum()
    statistic = (mean[0] - mean[1]) / np.sqrt(parts.sum())
    return Test(statistic, df, 2 * float(special.stdtr(df, -abs(statistic))))


def anova(samples: list[Samples], values: list[Floats] | None = None) -> Test:
    size, mean, variance = moments(samples, values)
    between, within = len(size) - 1, size.sum() - len(size)
    statistic = (
        size
        @ (mean - np.average(mean, weights=size)) ** 2
        / between
        / ((size - 1) @ variance / within)
    )
    return Test(statistic, between, float(special.fdtrc(between, within, statistic)), within)


def bartlett(samples: list[Samples]) -> Test:
    size, _, variance = moments(samples)
    df, groups = size - 1, len(size)
    correction = 1 + ((1 / df).sum() - 1 / df.sum()) / (3 * (groups - 1))
    statistic = max(df @ np.log(np.average(variance, weights=df) / variance) / correction, 0.0)
    return Test(statistic, groups - 1, float(special.chdtrc(groups - 1, statistic)))


def levene(samples: list[Samples], about_median: bool) -> Test:
    """Levene's test of equal spread. About the medians, it is Brown and Forsythe's."""
    centres = [x.quantile(0.5)[0] for x in samples] if about_median else list(moments(samples)[1])
    return anova(
        samples, [np.abs(x.values - centre) for x, centre in zip(samples, centres, strict=True)]
    )


# --------------------------------------------------------------------------------------------------
# Groups that share one shape, each with its own location.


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
