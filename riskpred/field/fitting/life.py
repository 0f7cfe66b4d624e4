"""What a steady fit says of a unit's life, as if no unit retired: with an estimate, or a bound.

With usage, life has two scales, age and use. The one that was not fitted takes its limits from the
matching point of the other.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from riskpred.field.fitting.fit import Fit, ZeroFailureBound, fit_or_none
from riskpred.field.model.assumptions import Model
from riskpred.field.model.fleet import Fleet, Rows, after_arrival, failed_within, unit_rows
from riskpred.field.model.usage import Usage
from riskpred.field.model.use_bands import OtherScale, failed_by_age
from riskpred.stats.arrays import Floats
from riskpred.stats.families import Family
from riskpred.stats.fitting.estimate import Quantity


class Limited(NamedTuple):
    """An estimate and the limits of its interval. Each is None where the data give none."""

    estimate: float | None
    lower: float | None
    upper: float | None


class Lives(Protocol):
    def lives(self, shares: Floats, level: float) -> list[Limited]:
        """The lives by which these shares fail, on the scale that was fitted."""

    def shares(self, lives: Floats, level: float) -> list[Limited]:
        """The shares that fail by these lives, on the scale that was fitted."""

    def other_life(self, usage: Usage, share: float, own: Limited, level: float) -> Limited:
        """The life by which a share fails on the other scale. `own` is that on the fitted one."""

    def share_by_age(self, usage: Usage, age: float, level: float) -> Limited:
        """The share that fails by an age, where the fitted scale is use."""


class LifeCurve(Lives, Protocol):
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


# --------------------------------------------------------------------------------------------------
# Fleets with units that are dead on arrival.

ROUNDS = 8


def fit_after_arrival(fleet: Fleet, model: Model, age: float, watched: float) -> Fit | None:
    """The steady fit to the failures past this age, which `watched` units were seen to reach.

    With a lag a fit cannot begin at an age. The earlier failures are then thinned, round by round,
    to as many as the curve itself expects.
    """
    later = after_arrival(fleet, model, age)
    fit, early = fit_or_none(later, model), fleet.rows[failed_within(fleet.rows, age)]
    if model.lag.is_zero or not early.count.any():
        return fit
    early, kept = replace(early, lower=0 * early.lower, upper=np.full(len(early), age)), 0.0
    for _ in range(ROUNDS):
        if fit is None:
            break
        share = failed_by_age(model, fit.lifetime, np.array([age]))[0] * model.reported_fraction
        last, kept = kept, min(watched * float(share), early.count.sum())
        if abs(kept - last) < 0.1 + 0.01 * kept:
            break
        thinned = replace(early, count=early.count * kept / early.count.sum())
        fit = fit_or_none(replace(later, rows=Rows.join(thinned, later.rows)), model)
    return fit


@dataclass(frozen=True)
class WithDead:
    """Implements `Lives`, for a fleet in which a share fails at once and the rest follow a curve.

    Each end of an interval takes the matching end of that share's.
    """

    curve: Lives
    dead: Floats  # the estimate, the lower limit and the upper

    @classmethod
    def of(cls, curve: Lives, share: Limited, age: float) -> "WithDead":
        """`share` failed by this age, some of them as the curve says."""
        own = (curve.shares(np.array([age]), 0.95)[0].estimate or 0.0) if age else 0.0
        return cls(curve, np.maximum(1 - (1 - np.array(share)) / (1 - own), 0.0))

    def lives(self, shares: Floats, level: float) -> list[Limited]:
        return [self._life(x, lambda p: self.curve.lives(np.array([p]), level)[0]) for x in shares]

    def shares(self, lives: Floats, level: float) -> list[Limited]:
        return list(map(self._share, self.curve.shares(lives, level)))

    def other_life(self, usage: Usage, share: float, own: Limited, level: float) -> Limited:
        return self._life(share, lambda p: self.curve.other_life(usage, p, own, level))

    def share_by_age(self, usage: Usage, age: float, level: float) -> Limited:
        return self._share(self.curve.share_by_age(usage, age, level))

    def _life(self, share: float, of_curve: Callable[[float], Limited]) -> Limited:
        centre, longest, shortest = (
            of_curve((share - x) / (1 - x)) if share > x else Limited(0.0, 0.0, 0.0)
            for x in self.dead
        )
        return Limited(centre.estimate, shortest.lower, longest.upper)

    def _share(self, found: Limited) -> Limited:
        pairs = zip(self.dead.tolist(), found, strict=True)
        return Limited(*(None if x is None else dead + (1 - dead) * x for dead, x in pairs))


# --------------------------------------------------------------------------------------------------
# Wear-out that has not shown yet, as it bears on lives past the oldest age.

WEAR_OUT_SHAPE = 6.0


@dataclass(frozen=True)
class UnseenWearOut:
    """A steep failure mode that should have given one report so far among some units."""

    oldest: float  # the greatest age at which one of their failures could have been reported
    units: float  # so many units of that age would have given it as much chance to show

    @classmethod
    def of(cls, fleet: Fleet, model: Model) -> "UnseenWearOut":
        rows = unit_rows(fleet)
        # Rows on their batch's clock include the wait to be sold.
        waits = model.sales_lag.mean * (rows.age_unknown | ~rows.failed)
        ages = np.minimum(rows.upper, rows.batch_age)
        ages = np.minimum(np.maximum(ages - waits, ages / 2), model.warranty)
        oldest = max(float(ages[rows.count > 0].max(initial=0.0)), 1e-9)
        since, until = (np.minimum(x / oldest, 1.0) ** WEAR_OUT_SHAPE for x in (rows.entry, ages))
        seen = model.reported_fraction * np.exp(model.log_not_retired(ages))
        units = float(rows.count @ (seen * np.maximum(until - since, 0.0)))
        return cls(oldest / model.aged_in(1.0), max(units, 1e-9))

    def hazard(self, ages: Floats) -> Floats:
        """Its cumulative hazard from the oldest age to each of these."""
        return np.asarray(
            (np.clip(ages / self.oldest, 1.0, 1e20) ** WEAR_OUT_SHAPE - 1) / self.units
        )

    def age_at(self, hazard: float) -> float:
        return float(self.oldest * (1 + hazard * self.units) ** (1 / WEAR_OUT_SHAPE))
