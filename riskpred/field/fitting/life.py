"""What a steady fit says of a unit's life, as if no unit retired: with an estimate, or a bound.

With usage, life has two scales, age and use. The one that was not fitted takes its limits from the
matching point of the other.
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from riskpred.field.fitting.fit import Fit, ZeroFailureBound
from riskpred.field.model.usage import Usage
from riskpred.field.model.use_bands import OtherScale
from riskpred.stats.arrays import Floats
from riskpred.stats.families import Family
from riskpred.stats.fitting.estimate import Quantity


class Limited(NamedTuple):
    """An estimate and the limits of its interval. Each is None where the data give none."""

    estimate: float | None
    lower: float | None
    upper: float | None


class LifeCurve(Protocol):
    @property
    def family(self) -> Family: ...

    @property
    def reference_age(self) -> float:
        """The age at which the data say most of the share failed."""

    @property
    def log_likelihood(self) -> float | None: ...

    @property
    def aic(self) -> float | None: ...

    def parameters(self, level: float) -> dict[str, Quantity]: ...

    def lives(self, shares: Floats, level: float) -> list[Limited]:
        """The lives by which these shares fail, on the scale that was fitted."""

    def shares(self, lives: Floats, level: float) -> list[Limited]:
        """The shares that fail by these lives, on the scale that was fitted."""

    def other_life(self, usage: Usage, share: float, own: Limited, level: float) -> Limited:
        """The life by which a share fails on the other scale. `own` is that on the fitted one."""

    def share_by_age(self, usage: Usage, age: float, level: float) -> Limited:
        """The share that fails by an age, where the fitted scale is use."""


@dataclass(frozen=True)
class EstimatedLife:
    """Implements `LifeCurve`, with profile intervals."""

    fit: Fit

    @property
    def family(self) -> Family:
        return self.fit.model.family

    @property
    def reference_age(self) -> float:
        return float(np.exp(self.fit.lifetime.reference))

    @property
    def log_likelihood(self) -> float:
        return self.fit.estimate.log_likelihood

    @property
    def aic(self) -> float:
        return self.fit.estimate.aic

    def parameters(self, level: float) -> dict[str, Quantity]:
        return self.fit.estimate.parameters(level)

    def lives(self, shares: Floats, level: float) -> list[Limited]:
        return [Limited(x.estimate, *x.profile) for x in self.fit.estimate.quantiles(shares, level)]

    def shares(self, lives: Floats, level: float) -> list[Limited]:
        if not len(lives):
            return []
        limits = self.fit.estimate.cdf_intervals(lives, level)
        return list(map(Limited, self.fit.lifetime.cdf(lives), *limits))

    def other_life(self, usage: Usage, share: float, own: Limited, level: float) -> Limited:
        fit, other = self.fit, OtherScale(usage, self.fit.lifetime)
        if not np.isfinite(life := other.quantile(share)):
            return Limited(None, None, None)
        matching = fit.lifetime.cdf(other.typical_life(np.array([life])))
        (found,) = fit.estimate.quantiles(matching, level)
        lower, upper = life * np.array(found.profile) / found.estimate
        return Limited(life, lower, np.inf if own.upper == np.inf else upper)

    def share_by_age(self, usage: Usage, age: float, level: float) -> Limited:
        fit, other = self.fit, OtherScale(usage, self.fit.lifetime)
        ages = np.array([age], dtype=float)
        share, use = float(other.cdf(ages)[0]), other.typical_life(ages)
        ends = fit.estimate.cdf_intervals(use, level)[:, 0]
        if fit.model.defective_fraction is None:
            ends = np.minimum(ends * share / fit.lifetime.cdf(use), 1.0)
        else:  # each end is the fitted curve, moved along its axis
            ends = other.cdf(age * np.nan_to_num(fit.lifetime.values_at(ends) / use, posinf=1e30))
        return Limited(share, *ends.tolist())


@dataclass(frozen=True)
class BoundedLife:
    """Implements `LifeCurve` where nothing has failed. The level is that of the bound."""

    bound: ZeroFailureBound
    log_likelihood = aic = None

    @property
    def family(self) -> Family:
        return self.bound.model.family

    @property
    def reference_age(self) -> float:
        return float(np.exp(self.bound.lifetime.reference))

    def parameters(self, level: float) -> dict[str, Quantity]:
        return self.bound.parameters()

    def lives(self, shares: Floats, level: float) -> list[Limited]:
        return [Limited(None, soonest, None) for soonest in self.bound.worst.values_at(shares)]

    def shares(self, lives: Floats, level: float) -> list[Limited]:
        return [Limited(None, 0, most) for most in self.bound.worst.cdf(lives)]

    def other_life(self, usage: Usage, share: float, own: Limited, level: float) -> Limited:
        return Limited(None, OtherScale(usage, self.bound.worst).quantile(share), None)

    def share_by_age(self, usage: Usage, age: float, level: float) -> Limited:
        most = OtherScale(usage, self.bound.worst).cdf(np.array([age], dtype=float))
        return Limited(None, 0, float(most[0]))
