"""A fitted life on its other scale: in age if use drives failure, and in use if age does."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from riskpred.field.model.assumptions import Model
from riskpred.field.model.usage import Usage
from riskpred.stats.arrays import Floats
from riskpred.stats.lifetime import Lifetime
from riskpred.stats.location_scale import log_terms
from riskpred.stats.roots import find_root

RATES = 400  # points for the mean over rates


@dataclass(frozen=True)
class OtherScale:
    """Life on the scale that was not fitted, age or use, for a fleet in which no unit retires."""

    usage: Usage
    lifetime: Lifetime

    @cached_property
    def _factors(self) -> tuple[Floats, Floats]:
        """What turns a value into one on the lifetime's scale, and the units' shares."""
        paces, shares = self.usage.points(RATES)
        rates = self.usage.mean * np.exp(paces)
        return rates if self.usage.drives_failure else 1 / rates, shares / shares.sum()

    def cdf(self, values: Floats) -> Floats:
        factors, shares = self._factors
        return self.lifetime.cdf(values[:, None] * factors) @ shares

    def cumulative_hazard(self, values: Floats) -> Floats:
        """The mean number of failures, if they repeat."""
        factors, shares = self._factors
        return self.lifetime.cumulative_hazard(values[:, None] * factors) @ shares

    def quantile(self, share: float) -> float:
        """Not a number if so many never fail."""
        own = float(self.lifetime.values_at(np.array([share]))[0])
        if not 0 < own < np.inf:
            return own
        ends = np.log(own / self._factors[0])

        def missing(log_value: float) -> float:
            return share - float(self.cdf(np.exp([log_value]))[0])

        return float(np.exp(find_root(missing, ends.min() - 0.01, ends.max() + 0.01)))

    @np.errstate(all="ignore")
    def typical_life(self, values: Floats) -> Floats:
        """On the lifetime's scale: the geometric mean for the units that fail at these values.

        To first order, a change of parameters moves the two curves alike at these two points.
        """
        (factors, shares), life = self._factors, self.lifetime
        logs = np.log(values[:, None] * factors)
        density = log_terms(life.family.standard, "exact", logs - life.reference, life.theta)
        weights = shares * np.exp(density - density.max(axis=1, keepdims=True))
        return np.asarray(np.exp((weights * logs).sum(axis=1) / weights.sum(axis=1)))


def failed_by_age(model: Model, lifetime: Lifetime, ages: Floats) -> Floats:
    """If none retired: the share failed by the data's ages, or the failures per unit."""
    usage = model.acting_usage
    curve = OtherScale(usage, lifetime) if usage and usage.drives_failure else lifetime
    return curve.cumulative_hazard(ages) if model.repeats else curve.cdf(ages)
