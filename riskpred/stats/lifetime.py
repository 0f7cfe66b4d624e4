"""The distribution of a life or a strength, under one parameter vector or many."""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Literal

import numpy as np

from riskpred.stats.arrays import Derivatives, Floats, Ints
from riskpred.stats.families import SEV, Family, Standard


@dataclass(frozen=True)
class Lifetime:
    """One distribution for each column. Values broadcast against the columns."""

    family: Family
    reference: float  # y0, where z = z0
    theta: Floats  # [z0 and log sigma, column]
    fraction: Floats  # the share that can fail at all

    def __len__(self) -> int:
        return len(self.fraction)

    def __getitem__(self, columns: slice | Ints) -> "Lifetime":
        return replace(self, theta=self.theta[:, columns], fraction=self.fraction[columns])

    def followed_by(self, other: "Lifetime") -> "Lifetime":
        """The columns of both, which share their family and reference."""
        theta = np.hstack([self.theta, other.theta])
        return replace(self, theta=theta, fraction=np.append(self.fraction, other.fraction))

    @property
    def sigma(self) -> Floats:
        sigma: Floats = np.exp(self.theta[LOG_SIGMA])
        return sigma

    @property
    def shape(self) -> Floats:
        shape: Floats = np.exp(-self.theta[LOG_SIGMA])
        return shape

    @property
    def mu(self) -> Floats:
        return self.reference + quantile_offset(self.theta, 0.0)

    @property
    def share_at_reference(self) -> Floats:
        return self.fraction * self.family.standard.cdf(self.theta[POSITION])

    @np.errstate(divide="ignore")
    def cdf(self, values: Floats) -> Floats:
        offset = self.family.transform(values) - self.reference
        return self.fraction * self.family.standard.cdf(self.theta[POSITION] + offset / self.sigma)

    @np.errstate(divide="ignore")
    def sf(self, values: Floats) -> Floats:
        """The share not failed, which keeps its digits when nearly all have failed."""
        offset = self.family.transform(values) - self.reference
        left = np.exp(self.family.standard.log_sf(self.theta[POSITION] + offset * self.shape))
        return np.asarray(1 - self.fraction + self.fraction * left)

    @np.errstate(divide="ignore")
    def cumulative_hazard(self, values: Floats) -> Floats:
        """The cumulative hazard of a unit that can fail."""
        offset = self.family.transform(values) - self.reference
        return -self.family.standard.log_sf(self.theta[POSITION] + offset * self.shape)

    @np.errstate(all="ignore")
    def values_at(self, probabilities: Floats) -> Floats:
        """The quantiles."""
        z = self.family.standard.quantile(probabilities / self.fraction)
        return self.family.restore(self.reference + quantile_offset(self.theta, z))


# --------------------------------------------------------------------------------------------------
# Log-likelihood terms of a location-scale model, and their derivatives.
#
# The parameters are theta = (z0, log sigma), where z0 is z at a reference point y0:
# z = z0 + u and u = (y - y0) / sigma. Unlike (mu, sigma), these stay nearly uncorrelated under
# heavy censoring, and they do not depend on the unit of measurement.

POSITION, LOG_SIGMA = 0, 1
Kind = Literal["exact", "right", "left"]


class Slope(IntEnum):
    """The first and second derivatives by z0 and by s = log sigma."""

    Z = 0
    S = 1
    ZZ = 2
    ZS = 3
    SS = 4


def log_terms(standard: Standard, kind: Kind, offset: Floats, theta: Floats) -> Floats:
    """log density of y, log sf or log cdf at offset = y - y0, as [point, problem]."""
    z = theta[POSITION] + offset * np.exp(-theta[LOG_SIGMA])
    if kind == "exact":
        return np.asarray(standard.log_pdf(z) - theta[LOG_SIGMA])
    return standard.log_sf(z) if kind == "right" else standard.log_cdf(z)


def summed_terms(
    standard: Standard, kind: Kind, offset: Floats, weights: Floats, theta: Floats
) -> Derivatives:
    """The weighted sum of `log_terms`, with its gradient and Hessian."""
    u = offset * np.exp(-theta[LOG_SIGMA])
    term, slope, curve = _in_z(standard, kind, theta[POSITION] + u)
    slope, curve = weights * slope, weights * curve
    slope_u, curve_u = _dot(slope, u), curve * u
    cross = -curve_u.sum(axis=0)
    value = _dot(np.broadcast_to(weights, term.shape), term)
    gradient = np.stack([slope.sum(axis=0), -slope_u])
    hessian = np.array([[curve.sum(axis=0), cross], [cross, slope_u + _dot(curve_u, u)]])
    if kind == "exact":
        count = weights.sum(axis=0)
        value -= count * theta[LOG_SIGMA]
        gradient[LOG_SIGMA] -= count
    return value, gradient, hessian


def _in_z(standard: Standard, kind: Kind, z: Floats) -> tuple[Floats, Floats, Floats]:
    """A log term and its first two derivatives in z."""
    if standard is SEV and kind != "left":  # the commonest case needs only one exponential
        term = standard.log_sf(z)
        return (z + term, 1 + term, term) if kind == "exact" else (term, term, term)
    if kind == "exact":
        return standard.log_pdf(z), standard.score(z), standard.score_slope(z)
    if kind == "right":
        term, slope = standard.log_sf(z), -standard.hazard(z)
    else:
        term, slope = standard.log_cdf(z), standard.reverse_hazard(z)
    return term, slope, slope * (standard.score(z) - slope)


def _dot(a: Floats, b: Floats) -> Floats:
    total: Floats = np.einsum("tb,tb->b", a, b)
    return total


def cdf_derivatives(standard: Standard, offset: Floats, theta: Floats) -> Floats:
    """The derivatives of F, as [point, Slope, problem]."""
    u = offset * np.exp(-theta[LOG_SIGMA])
    z = theta[POSITION] + u
    density = np.exp(standard.log_pdf(z))
    slope = density * standard.score(z)
    by_s, cross = -u * density, -u * slope
    return np.stack([density, by_s, slope, cross, -by_s - u * cross], axis=1)


def cell_probabilities(standard: Standard, offset: Floats, theta: Floats) -> Floats:
    """The probability below, between and above ordered points, as [point + 1, problem].

    Above the median, differences are taken from the survival side, where they do not cancel.
    """
    z = theta[POSITION] + offset * np.exp(-theta[LOG_SIGMA])
    edge = np.zeros((len(z) + 2, z.shape[1]))
    edge[1:-1] = standard.cdf(z)
    if edge[-2].max(initial=0.0) <= 0.5:
        edge[-1] = 1.0
        return edge[1:] - edge[:-1]
    upper = edge > 0.5
    edge[upper] = -np.exp(standard.log_sf(z[upper[1:-1]]))
    upper[-1] = True
    return np.asarray((edge[1:] - edge[:-1]) + (upper[1:] != upper[:-1]))


def move_reference(theta: Floats, shift: float | Floats) -> Floats:
    """The same distributions, with the reference point `shift` further along y."""
    moved = theta.copy()
    moved[POSITION] += shift * np.exp(-theta[LOG_SIGMA])
    return moved


def quantile_offset(theta: Floats, z: float | Floats) -> Floats:
    """y - y0 at which the standardised value is z."""
    offset: Floats = (z - theta[POSITION]) * np.exp(theta[LOG_SIGMA])
    return offset
