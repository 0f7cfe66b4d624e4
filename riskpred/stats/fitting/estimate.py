"""A maximum-likelihood estimate of a location-scale model, and intervals for what it implies."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from riskpred.errors import NoEstimateError
from riskpred.stats.arrays import Floats, Ints
from riskpred.stats.families import Family
from riskpred.stats.fitting.newton import LOCATION_SCALE, LOG_FRACTION, Objective, Space, maximize
from riskpred.stats.fitting.profile import (
    Substituted,
    differentiate,
    distant_peak,
    follow,
    interval_drop,
    limits,
    ridge,
)
from riskpred.stats.lifetime import LOG_SIGMA, POSITION, Lifetime, move_reference, quantile_offset

SLICES = 60
ONE = np.zeros(1, dtype=np.int64)


def find_peak(objective: Objective, starts: Floats, space: Space) -> Floats:
    """The highest peak reached from any start. Raises NoEstimateError if there is no true peak."""
    for _ in range(4):
        best = maximize(objective, starts, space, np.zeros(starts.shape[1], dtype=np.int64))
        winner = int(np.argmax(best.value + 1e-7 * best.converged))
        peak = best.theta[:, [winner]]
        if LOG_SIGMA in space.free:
            if peak[LOG_SIGMA, 0] <= space.lower[LOG_SIGMA]:
                raise NoEstimateError("the likelihood keeps rising as the shape goes to infinity")
            if peak[LOG_SIGMA, 0] >= space.upper[LOG_SIGMA]:
                raise NoEstimateError("the likelihood keeps rising as the shape goes to 0")
        if not best.converged[winner]:
            break
        other = distant_peak(objective, peak, space) if LOG_SIGMA in space.free else None
        if other is None:
            return peak
        starts = other
    raise NoEstimateError("the likelihood has no single peak: very different fits are equally good")


@np.errstate(all="ignore")
def covariance(objective: Objective, peak: Floats, space: Space) -> Floats:
    """The inverse observed information; 0 for parameters that are fixed or on a bound."""
    inside = [i for i in space.free if space.lower[i] < peak[i, 0] < space.upper[i]]
    block = np.ix_(inside, inside)
    matrix = np.zeros((len(peak), len(peak)))
    matrix[block] = np.linalg.inv(-objective.derivatives(peak, ONE)[2][:, :, 0][block])
    return matrix


def decorrelating_shift(peak: Floats, matrix: Floats) -> float:
    """How far to move the reference point so that z0 and log sigma are uncorrelated."""
    variance = matrix[LOG_SIGMA, LOG_SIGMA]
    if variance <= 0:
        return 0.0
    return float(matrix[POSITION, LOG_SIGMA] / variance * np.exp(peak[LOG_SIGMA, 0]))


@dataclass(frozen=True)
class Quantity:
    """An estimate with its standard error and intervals."""

    estimate: float
    std_error: float
    wald: tuple[float, float]
    profile: tuple[float, float]

    @classmethod
    def fixed(cls, value: float) -> "Quantity":
        return cls(value, np.nan, (value, value), (value, value))

    @classmethod
    def unknown(cls, lower: float = np.nan, upper: float = np.nan) -> "Quantity":
        """A quantity with no estimate, and perhaps a profile interval."""
        return cls(np.nan, np.nan, (np.nan, np.nan), (lower, upper))

    @np.errstate(all="ignore")
    def exp(self, sign: float = 1.0) -> "Quantity":
        """From a logarithm to the quantity itself, or with sign -1 to its reciprocal."""
        estimate = float(np.exp(sign * self.estimate))
        wald, profile = (np.sort(np.exp(sign * np.array(x))) for x in (self.wald, self.profile))
        return Quantity(estimate, estimate * self.std_error, tuple(wald), tuple(profile))


def named_parameters(family: Family, mu: Quantity, log_sigma: Quantity) -> dict[str, Quantity]:
    found = {"mu": mu, "sigma": log_sigma.exp()}
    return {"shape": log_sigma.exp(-1), "scale": mu.exp(), **found} if family.has_shape else found


@dataclass(frozen=True)
class Estimate:
    family: Family
    objective: Objective
    space: Space
    reference: float  # y0, where z = z0
    theta: Floats  # one column
    log_likelihood: float
    covariance: Floats
    fraction: float = 1.0  # the share that can fail, when that is not a parameter

    @property
    def sigma(self) -> float:
        return float(np.exp(self.theta[LOG_SIGMA, 0]))

    @property
    def lifetime(self) -> Lifetime:
        return self.lifetime_at(self.theta)

    def lifetime_at(self, theta: Floats) -> Lifetime:
        """The distributions that these parameter vectors stand for."""
        return Lifetime(self.family, self.reference, theta[: LOG_SIGMA + 1], self._fractions(theta))

    @property
    def mu(self) -> float:
        return float(self.lifetime.mu[0])

    @property
    def aic(self) -> float:
        return 2 * len(self.space.free) - 2 * self.log_likelihood

    def _fractions(self, theta: Floats) -> Floats:
        return self.space.fractions(theta, self.fraction)

    def log_fraction(self, level: float) -> Quantity | None:
        """The log of the defective fraction, if that is estimated."""
        axis = self.space.axis(LOG_FRACTION)
        return None if axis is None else self.parameter(axis, level)

    def parameters(self, level: float) -> dict[str, Quantity]:
        """mu and sigma; shape and scale where the family has them; the others by their names."""
        (mu,) = self._locations(lambda theta, which: np.zeros(len(which)), 1, level)
        found = named_parameters(self.family, mu, self.parameter(LOG_SIGMA, level))
        for axis, name in enumerate(self.space.names):
            if name == LOG_FRACTION:
                share = self.parameter(axis, level).exp()
                wald = (share.wald[0], min(share.wald[1], 1.0))
                found["defective_fraction"] = replace(share, wald=wald)
            elif name not in LOCATION_SCALE:
                found[name] = self.parameter(axis, level)
        return found

    @np.errstate(all="ignore")
    def quantiles(self, probabilities: Floats, level: float) -> list[Quantity]:
        """The values by which these shares fail; not a number where so many never do."""
        reached = np.flatnonzero(probabilities < self._fractions(self.theta))

        def z(theta: Floats, which: Ints) -> Floats:
            return self.family.standard.quantile(
                probabilities[reached[which]] / self._fractions(theta)
            )

        found = [Quantity.unknown()] * len(probabilities)
        for i, y in zip(reached, self._locations(z, len(reached), level), strict=True):
            found[i] = y.exp() if self.family.logarithmic else y
        if log_fraction := self.log_fraction(level):
            # If the fraction may lie below the share, that share may never fail.
            least, most = np.exp(log_fraction.profile)
            for i in np.setdiff1d(np.flatnonzero(probabilities < most), reached):
                soonest = self._soonest(probabilities[i], level)
                found[i] = Quantity.unknown(soonest, np.inf)
            for i in reached[probabilities[reached] >= least]:
                found[i] = replace(found[i], profile=(found[i].profile[0], np.inf))
        return found

    def _soonest(self, probability: float, level: float) -> float:
        """Where the upper limit of the share failing reaches a share that the estimate does not."""
        ys = self.reference + self.sigma * np.linspace(-5, 25, 13)
        for _ in range(3):
            upper = self.cdf_intervals(self.family.restore(ys), level)[1]
            last = int(np.clip(np.searchsorted(np.maximum.accumulate(upper), probability), 1, 12))
            found = np.interp(probability, upper[last - 1 : last + 1], ys[last - 1 : last + 1])
            ys = np.linspace(ys[last - 1], ys[last], 13)
        return float(self.family.restore(np.array(found)))

    @np.errstate(all="ignore")
    def cdf_intervals(self, values: Floats, level: float) -> Floats:
        """Profile intervals for the share that fails by each value, as [2, value]."""
        offsets = self.family.transform(values) - self.reference
        standard = self.family.standard
        axis = self.space.axis(LOG_FRACTION)
        if axis is None:
            return self.fraction * standard.cdf(self.z_intervals(values, level))

        # With P = fraction * cdf(z), the region's extremes of P are those of slices through it.
        least, most = self.parameter(axis, level).profile
        slices = least + (most - least) * (1 - np.cos(np.linspace(0, np.pi, SLICES))) / 2
        space, floor = self.space.without(axis), self.log_likelihood - interval_drop(level)
        centres = follow(self.objective, self.theta, self.space, axis, slices)
        offsets = np.repeat(offsets, SLICES)
        peak = move_reference(np.tile(centres, len(values)), offsets)
        moved = Substituted(self.objective, _moved_back(offsets))
        ends = limits(moved, peak, space, POSITION, floor, 1e-4)
        shares = (np.exp(peak[axis]) * standard.cdf(ends)).reshape(2, len(values), SLICES)
        return np.stack([shares[0].min(axis=1), shares[1].max(axis=1)])

    @np.errstate(all="ignore")
    def z_intervals(self, values: Floats, level: float) -> Floats:
        """Profile intervals for the standardised values, as [2, value]."""
        offsets = self.family.transform(values) - self.reference
        peak = move_reference(np.repeat(self.theta, len(values), axis=1), offsets)
        return self._profile(_moved_back(offsets), peak, level)

    def parameter(self, axis: int, level: float) -> Quantity:
        value = float(self.theta[axis, 0])
        if axis not in self.space.free:
            return Quantity.fixed(value)
        floor = self.log_likelihood - interval_drop(level)
        lower, upper = limits(self.objective, self.theta, self.space, axis, floor)[:, 0]
        if axis == LOG_SIGMA:  # its bounds are only where the search stops
            lower = -np.inf if lower <= self.space.lower[axis] else lower
            upper = np.inf if upper >= self.space.upper[axis] else upper
        return _quantity(value, self.covariance[axis, axis] or np.nan, level, (lower, upper))

    @np.errstate(all="ignore")
    def _locations(
        self, z: Callable[[Floats, Ints], Floats], size: int, level: float
    ) -> list[Quantity]:
        """The points y at which the standardised value is z(theta)."""
        if not size:
            return []
        peak, which = np.repeat(self.theta, size, axis=1), np.arange(size)
        offset, slope, _ = differentiate(lambda t: quantile_offset(t, z(t, which)), peak)
        variance = np.einsum("ib,ij,jb->b", slope, self.covariance, slope)
        peak[POSITION] = offset / self.sigma

        def position(theta: Floats, which: Ints) -> Floats:
            along: Floats = theta[POSITION] * self.sigma * np.exp(-theta[LOG_SIGMA])
            return z(theta, which) - along

        ends = self.reference + self.sigma * self._profile(position, peak, level)
        return [
            _quantity(self.reference + offset[i], variance[i], level, tuple(ends[:, i]))
            for i in which
        ]

    def _profile(
        self, position: Callable[[Floats, Ints], Floats], peak: Floats, level: float
    ) -> Floats:
        far = 1e3 + 10 * float(np.abs(peak[POSITION]).max(initial=0.0))
        space = self.space.bounded(POSITION, -far, far)
        floor = self.log_likelihood - interval_drop(level)
        ends = limits(Substituted(self.objective, position), peak, space, POSITION, floor)
        return np.where(np.abs(ends) >= far, ends * np.inf, ends)


def _moved_back(offsets: Floats) -> Callable[[Floats, Ints], Floats]:
    """From parameters whose reference points lie at these offsets to z0."""
    return lambda theta, which: np.asarray(move_reference(theta, -offsets[which])[POSITION])


def _quantity(value: float, variance: float, level: float, profile: tuple[float, ...]) -> Quantity:
    error = float(np.sqrt(variance))
    reach = float(special.ndtri((1 + level) / 2)) * error
    return Quantity(float(value), error, (value - reach, value + reach), (profile[0], profile[1]))


# --------------------------------------------------------------------------------------------------
# The likelihood around its peak, on a mesh that contours can be drawn from.

DEPTH = 6.0  # the fall in log-likelihood at the mesh's edges
FARTHEST_LOG_SIGMA = 4.0  # from the estimate


def relative_likelihood(estimate: Estimate, size: int) -> tuple[Floats, Floats]:
    """Parameter vectors that follow the ridge, row by row of sigma; and the log of the ratio.

    There are `size` in a row. A fixed sigma gives one row. Other parameters are profiled out.
    """
    objective, space, peaks = estimate.objective, estimate.space, estimate.theta
    if LOG_SIGMA in space.free:
        floor = estimate.log_likelihood - DEPTH
        low, high = limits(objective, peaks, space, LOG_SIGMA, floor, 0.05)[:, 0]
        middle = peaks[LOG_SIGMA, 0]
        low, high = max(low, middle - FARTHEST_LOG_SIGMA), min(high, middle + FARTHEST_LOG_SIGMA)
        peaks = follow(objective, peaks, space, LOG_SIGMA, np.linspace(low, high, size))
        space = space.without(LOG_SIGMA)
    tops = objective.value(peaks, np.zeros(peaks.shape[1], dtype=np.int64))
    near = space.bounded(POSITION, -1e3, 1e3)
    low, high = limits(objective, peaks, near, POSITION, tops - DEPTH, 0.01)
    places = np.linspace(low, high, size).T.ravel()
    tangent = ridge(objective, peaks, np.zeros(len(tops), dtype=np.int64), space, POSITION)[1]
    start = np.repeat(peaks, size, axis=1)
    start += np.repeat(tangent, size, axis=1) * (places - start[POSITION])
    start[POSITION] = places
    mesh = maximize(objective, start, space.without(POSITION), tolerance=1e-3)
    return mesh.theta, mesh.value - estimate.log_likelihood


# --------------------------------------------------------------------------------------------------
# Setting fitted models against each other.


@dataclass(frozen=True)
class RatioTest:
    statistic: float
    p_value: float


def likelihood_ratio(
    narrow: float, wide: float, df: int = 1, on_boundary: bool = False
) -> RatioTest:
    """From the log-likelihoods of a model, and of one that has `df` more parameters.

    If the narrow model lies on the wide one's boundary, the chi-squared tail is halved.
    """
    statistic = max(2 * (wide - narrow), 0.0)
    p_value = float(special.chdtrc(df, statistic))
    return RatioTest(statistic, p_value / 2 if on_boundary and statistic else p_value)


def akaike_weights(aic: Floats, priors: Floats) -> Floats:
    """Prior weight times exp(-AIC / 2), scaled to sum to 1."""
    return np.asarray(special.softmax(np.log(priors) - aic / 2))
