"""One-sided bounds on percentiles that hold their level in small samples too."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from scipy import special

from riskpred.stats.arrays import Floats
from riskpred.stats.families import NORMAL
from riskpred.stats.fitting.estimate import Estimate
from riskpred.strength.fit import Cut
from riskpred.strength.lots import lot_bounds, lot_share_bound
from riskpred.strength.pivot import Pattern, draws_for, standard_fits
from riskpred.strength.samples import Samples

# With more exact values than these, the profile likelihood is as near its level.
MOST_SIMULATED = 300
MOST_NONCENTRAL = 10_000


@dataclass(frozen=True)
class Bounds:
    """The one-sided bounds on the percentiles of one fit."""

    sample: Samples
    cut: Cut
    estimate: Estimate
    level: float

    @cached_property
    def kept(self) -> int:
        return int(self.cut.exact(self.sample).sum())

    @property
    def method(self) -> Literal["noncentral_t", "simulated", "profile"]:
        # The simulation has exact values, which say more than classes or intervals.
        if self.sample.by_class or self.sample.ends is not None:
            return "profile"
        if self.estimate.family.standard is NORMAL and self.kept == self.sample.size:
            return "noncentral_t" if self.kept <= MOST_NONCENTRAL else "profile"
        return "simulated" if self.kept <= MOST_SIMULATED else "profile"

    def on_percentiles(self, probabilities: Floats) -> Floats:
        """The lower and the upper bounds, as [2, probability]."""
        fit = self.estimate
        if self.method == "profile":
            return np.array([x.profile for x in fit.quantiles(probabilities, 2 * self.level - 1)]).T
        with np.errstate(over="ignore"):
            return fit.family.restore(fit.mu + fit.sigma * self.factors(probabilities))

    def factors(self, probabilities: Floats) -> Floats:
        """The bounds as (y - estimated mu) / estimated sigma, unless the method is the profile."""
        z = self.estimate.family.standard.quantile(probabilities)
        tails = np.array([1 - self.level, self.level])
        if self.method == "noncentral_t":
            freedom = self.kept - 1
            t = special.nctdtrit(freedom, z * np.sqrt(self.kept), tails[:, None])
            return np.asarray(t / np.sqrt(freedom))  # the fit's sigma divides by n, not n - 1
        mu, sigma = self._standard_fits
        return np.asarray(np.quantile((z[:, None] - mu) / sigma, tails, axis=1))

    @cached_property
    def _standard_fits(self) -> tuple[Floats, Floats]:
        pattern = Pattern.of(self.sample, self.cut, self.estimate)
        return standard_fits(self.estimate.family.name, pattern, draws_for(self.kept, self.level))


def safest(bounds: list[Bounds], probabilities: Floats) -> Floats:
    """The least of these lower bounds and the greatest of the upper, as [2, probability]."""
    ends = np.array([x.on_percentiles(probabilities) for x in bounds])
    return np.array([ends[:, 0].min(axis=0), ends[:, 1].max(axis=0)])


def allowing_for_lots(bounds: list[Bounds], probabilities: Floats, pooled: Floats) -> Floats:
    """The pooled bounds, moved out if the sample names lots."""
    first = bounds[0]
    family = first.estimate.family
    lower, upper = family.transform(pooled)
    moved = lot_bounds(first.sample, family, probabilities, first.level, (lower, upper))
    return family.restore(np.array(moved))


@np.errstate(all="ignore")
def share_below(bounds: list[Bounds], limit: float) -> tuple[float, float]:
    """The share of units below a limit, and its upper bound.

    The estimate, and its upper bound: the probability whose lower bound is the limit.
    """
    first = bounds[0]
    fit, specimens = first.estimate, first.sample.specimens
    if fit.family.logarithmic and limit <= 0:
        return 0.0, 0.0
    limits = np.array([limit])
    share = float(fit.family.standard.cdf((fit.family.transform(limits) - fit.mu) / fit.sigma)[0])
    has_lots = specimens is not None and specimens.lots is not None
    if not has_lots and all(x.method == "profile" for x in bounds):  # the same, with no search
        ends = [x.estimate.cdf_intervals(limits, 2 * x.level - 1)[1, 0] for x in bounds]
        return share, float(max(ends))

    def pooled(probabilities: Floats) -> tuple[Floats, Floats]:
        lower, upper = fit.family.transform(safest(bounds, probabilities))
        return lower, upper

    return share, lot_share_bound(first.sample, fit.family, limit, first.level, pooled)
