"""The distribution of a life or a strength, under one parameter vector or many."""

from dataclasses import dataclass, replace

import numpy as np

from riskpred.stats.arrays import Floats, Ints
from riskpred.stats.families import Family
from riskpred.stats.location_scale import LOG_SIGMA, POSITION, quantile_offset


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
