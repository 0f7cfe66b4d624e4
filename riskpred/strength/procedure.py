"""A whole procedure, from a sample to its fit: where to cut, and which family to fit.

The automatic cut takes the least censoring whose shape agrees with that of every more censored
fit. If any censoring is needed, it cuts further still, since a bend shows only once it is well
inside the kept values.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import special

from riskpred.errors import NoEstimateError
from riskpred.stats.arrays import Floats
from riskpred.stats.families import FAMILIES, Family
from riskpred.stats.fitting.estimate import Estimate
from riskpred.stats.lifetime import LOG_SIGMA, POSITION
from riskpred.strength.fit import Cut, Fits, fit_each, fit_one
from riskpred.strength.samples import Samples

DECILES = np.arange(10, 0, -1) / 10  # 1 is no cut
AGREEMENT = 2.5  # standard errors of the difference
MARGIN = 2  # deciles
FEWEST_AUTO_KEPT = 10


@dataclass(frozen=True)
class Procedure:
    family: Family
    below: float | None
    above: float | Literal["auto"] | None
    judge: Family | None = None  # the family whose shape chooses the cut, if not the one fitted

    def quantiles(self, samples: Samples) -> Floats:
        """The quantile at which each sample is cut above; 1 for no cut."""
        if samples.stated_cut is not None:
            shares = np.where(samples.values <= samples.stated_cut, samples.shares, 0.0)
            return np.asarray(shares.max(axis=0))
        if self.above == "auto":
            return _choose(samples, self.below, self.judge or self.family)
        return np.full(samples.columns, self.above or 1.0)

    def fit(self, samples: Samples, near: Fits | None = None) -> Fits:
        if self.above == "auto":
            return fit_each(
                samples, Cut.at(samples, self.below, self.quantiles(samples)), self.family
            )
        return fit_each(samples, Cut.at(samples, self.below, self.above or 1.0), self.family, near)


def percentiles_by_cut(
    sample: Samples, below: float | None, family: Family, probabilities: Floats, level: float
) -> Iterator[tuple[float, float, float, Floats]]:
    """The cut, a probability, its percentile and Wald's limits, for each decile with a fit."""
    reach = special.ndtri((1 + level) / 2) * np.array([-1, 1])
    sample = replace(sample, stated_cut=None)
    for quantile in DECILES:
        fits = fit_each(sample, Cut.at(sample, below, quantile), family)
        if fits.found[0]:
            ys, errors = fits.quantiles(probabilities), fits.errors(probabilities)
            for p, y, error in zip(probabilities, ys, errors, strict=True):
                yield quantile, p, family.restore(y)[0], family.restore(y + reach * error)


def candidate_cuts(samples: Samples, below: float | None) -> Floats:
    enough = (DECILES - (below or 0.0)) * samples.size >= FEWEST_AUTO_KEPT - 1e-9
    return np.asarray(DECILES[enough | (DECILES == 1)])


@np.errstate(all="ignore")
def _choose(samples: Samples, below: float | None, family: Family) -> Floats:
    cuts = candidate_cuts(samples, below)
    axis = POSITION if family.fixed_sigma else LOG_SIGMA  # the exponential has only its scale
    value, variance, kept = np.empty((3, len(cuts), samples.columns))
    for i, quantile in enumerate(cuts):
        fits = fit_each(samples, Cut.at(samples, below, quantile), family)
        origin = fits.reference if axis == POSITION else 0.0
        value[i] = np.where(fits.found, fits.theta[axis] - origin, np.nan)
        variance[i], kept[i] = fits.covariances()[axis, axis], fits.kept
    # If the model holds, the less censored fit is efficient, and variances subtract (Hausman).
    # Estimated variances are noisy, so the difference is kept from falling far below its due.
    due = variance[:, None] * (kept[:, None] / kept - 1)
    difference = np.maximum(variance - variance[:, None], due / 2)
    later = np.arange(len(cuts)) > np.arange(len(cuts))[:, None]
    further = (kept < kept[:, None]) & later[:, :, None]
    apart = further & ((value - value[:, None]) ** 2 > AGREEMENT**2 * difference)
    least = np.argmax(~apart.any(axis=1) & ~np.isnan(value), axis=0)
    deepest = len(cuts) - 1 - np.argmax(~np.isnan(value[::-1]), axis=0)
    return np.asarray(cuts[np.where(least > 0, np.minimum(least + MARGIN, deepest), 0)])


# --------------------------------------------------------------------------------------------------
# The families side by side, on one sample and cut.

Ranking = dict[str, Estimate | str]  # least AIC first; a family that has no fit, with the reason


def rank_families(sample: Samples, cut: Cut) -> Ranking:
    found: Ranking = {}
    for name, family in FAMILIES.items():
        try:
            found[name] = fit_one(sample, cut, family)[0]
        except NoEstimateError as reason:
            found[name] = str(reason)
    return dict(sorted(found.items(), key=lambda item: aic_of(item[1])))


def aic_of(fit: Estimate | str) -> float:
    return np.inf if isinstance(fit, str) else fit.aic


def best_family(ranking: Ranking) -> Family:
    """The first family of the ranking.

    The exponential fits even equal values, but is no answer where no other family has a fit.
    """
    if isinstance(reason := ranking["normal"], str):
        raise NoEstimateError(reason)
    return FAMILIES[next(iter(ranking))]


def best_for_lower_half(sample: Samples, below: float | None) -> Family:
    """The family that best fits the sample's lower half, or all of it if that has no fit."""
    ranking = rank_families(sample, Cut.at(sample, below, (1 + (below or 0)) / 2))
    if isinstance(ranking["normal"], str):
        ranking = rank_families(sample, Cut.at(sample, None, None))
    return best_family(ranking)


# --------------------------------------------------------------------------------------------------
# Ties at the cut, which show that the values were rounded.
#
# Censoring at a tied value tells the fit that the others may lie lower than they can, which makes
# low percentiles too high.

MATERIAL = 0.2  # standard errors


@dataclass(frozen=True)
class AsRounded:
    width: float
    cut: Cut
    estimate: Estimate


def fit_as_rounded(
    sample: Samples, below: float | None, above: float, estimate: Estimate, probabilities: Floats
) -> AsRounded | None:
    """The fit that allows for the rounding, if that moves any of these percentiles."""
    values, cut = np.unique(sample.values), Cut.at(sample, below, above)
    kept = np.flatnonzero((values >= cut.lower) & (values <= cut.upper))
    edge = kept[-1] if kept[-1] + 1 < len(values) else kept[0] - 1
    if sample.rounding or edge < 0 or len(values) == sample.size:
        return None
    width = float(np.diff(values)[max(edge - 2, 0) : edge + 3].min())
    rounded = replace(sample, rounding=width)
    moved = Cut.at(rounded, below, above)
    try:
        other, _ = fit_one(rounded, moved, estimate.family, interpolated=True)
    except NoEstimateError:
        return None
    shifts = other.lifetime.values_at(probabilities) - estimate.lifetime.values_at(probabilities)
    errors = np.array([x.std_error for x in estimate.quantiles(probabilities, 0.95)])
    return AsRounded(width, moved, other) if (np.abs(shifts) > MATERIAL * errors).any() else None
