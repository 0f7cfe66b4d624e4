"""Likelihood terms for values that are known only by the class they were rounded to."""

from dataclasses import dataclass

import numpy as np

from riskpred.stats.arrays import Derivatives, Floats, Ints
from riskpred.stats.families import Standard
from riskpred.stats.location_scale import LOG_SIGMA, POSITION


@dataclass(frozen=True)
class Classes:
    """The classes that values were rounded to, as [row, sample], or [row, 1] if shared."""

    standard: Standard
    ends: Floats  # the lower and the upper ends, stacked, as offsets from the reference
    weights: Floats

    @np.errstate(all="ignore")
    def derivatives(self, theta: Floats, which: Ints) -> Derivatives:
        """The weighted sum of the log probabilities, with its gradient and Hessian."""
        weights = self.weights[:, which % self.weights.shape[1]]
        u = self.ends[:, :, which % self.ends.shape[2]] * np.exp(-theta[LOG_SIGMA])
        z = theta[POSITION] + u
        # The difference is taken on the side where it does not cancel.
        below, above = self.standard.log_cdf(z), self.standard.log_sf(z)
        larger, smaller = np.where(z[0] > 0, above, below[::-1])
        log_chance = larger + np.log(-np.expm1(smaller - larger))

        density = np.exp(self.standard.log_pdf(z) - log_chance)
        slope = density * self.standard.score(z)
        first = np.stack([density, -u * density])
        second = np.array([[slope, -u * slope], [-u * slope, u * density + u * u * slope]])
        gradient = first[:, 1] - first[:, 0]
        hessian = second[:, :, 1] - second[:, :, 0] - gradient[:, None] * gradient

        def summed(terms: Floats) -> Floats:
            return np.asarray(np.where(weights > 0, weights * terms, 0.0).sum(axis=-2))

        return summed(np.nan_to_num(log_chance, nan=-np.inf)), summed(gradient), summed(hessian)
