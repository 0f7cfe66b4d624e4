"""One-sided bounds on percentiles that hold their level in small samples too."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np
from scipy import special

from riskpred.stats.arrays import Floats, chunks, totals
from riskpred.stats.families import FAMILIES, NORMAL
from riskpred.stats.fitting.estimate import Estimate
from riskpred.stats.lifetime import LOG_SIGMA, POSITION
from riskpred.strength.bootstrap import CELLS
from riskpred.strength.fit import Cut, fit_each
from riskpred.strength.lots import lot_bounds, lot_share_bound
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


# --------------------------------------------------------------------------------------------------
# Fits to simulated samples of a family's standard member, censored at the ranks of a real one.
#
# In a location-scale family, (estimated percentile - true percentile) / estimated sigma has the
# same distribution whatever the parameters, if the censoring is at ranks. Other censoring is taken
# to be.

SEED = 0  # not the config's: like a table of factors, a bound is the same for everyone
WORK = 600_000  # simulated values
FEWEST_DRAWS, MOST_DRAWS = 4000, 40_000


@dataclass(frozen=True)
class Pattern:
    """Where a sample is censored. A gap comes before each exact value, and one after the last."""

    below: int  # values under the lower cut
    lower_place: float  # how far through the first gap that cut lies
    removed: tuple[float, ...]  # the units that are right-censored in each gap
    places: tuple[float, ...]  # how far through the gap they lie, on average

    @classmethod
    def of(cls, sample: Samples, cut: Cut, estimate: Estimate) -> "Pattern":
        values, weights, failed = sample.values[:, 0], sample.weights[:, 0], sample.failed[:, 0]
        exact = np.repeat(values, cut.exact(sample)[:, 0].astype(np.int64))
        under, over = failed & (values < cut.lower), values > cut.upper
        stopped = ~failed | over
        stops = np.minimum(values[stopped], cut.upper)
        gaps = np.searchsorted(exact, stops, side="right")

        def by_gap(amounts: Floats) -> Floats:
            return totals(np.append(gaps, len(exact)), np.append(amounts, 0.0))

        def hazard(x: Floats) -> Floats:
            z = (estimate.family.transform(x) - estimate.mu) / estimate.sigma
            return -estimate.family.standard.log_sf(z)

        removed = by_gap(weights[stopped])
        starts = np.append(hazard(values[under][-1:]) if under.any() else 0.0, hazard(exact))
        passed = by_gap(weights[stopped] * (hazard(stops) - starts[gaps]))
        room = removed[:-1] * np.diff(starts)
        places = np.divide(passed[:-1], room, out=np.zeros(len(exact)), where=room > 0)
        if (later := values[over & failed]).size:
            last = _place(cut.upper[0], exact[-1], later[0])
        else:  # the next failure was never seen
            last = 0.5 if (stops > exact[-1]).any() else 0.0
        return cls(
            below=int(weights[under].sum()),
            lower_place=_place(cut.lower[0], values[under][-1], exact[0]) if under.any() else 0.0,
            removed=tuple(removed),
            places=(*places.round(2), last),
        )


def _place(value: float, start: float, end: float) -> float:
    # Rounded, so that like samples share one simulation.
    return round(float((value - start) / (end - start)), 2)


def draws_for(kept: int, level: float) -> int:
    """How many samples to simulate: more if they are small, or if the level is high."""
    draws = min(max(WORK // kept, FEWEST_DRAWS), MOST_DRAWS)
    return round(draws * float(np.clip(0.05 / (1 - level), 1, 10)))


@lru_cache(maxsize=32)
def standard_fits(family: str, pattern: Pattern, draws: int) -> tuple[Floats, Floats]:
    """The estimates of mu and of sigma in simulated samples, whose true values are 0 and 1."""
    random, parts = np.random.default_rng(SEED), []
    for part in chunks(draws, CELLS // len(pattern.removed)):
        samples, cut = _simulated(family, pattern, part.stop - part.start, random)
        fits = fit_each(samples, cut, FAMILIES[family])
        sigma = np.exp(fits.theta[LOG_SIGMA])
        mu = fits.reference - fits.theta[POSITION] * sigma
        parts.append(np.stack([mu, sigma])[:, fits.found])
    mu, sigma = np.concatenate(parts, axis=1)
    return mu, sigma


def _simulated(
    name: str, pattern: Pattern, columns: int, random: np.random.Generator
) -> tuple[Samples, Cut]:
    """Samples of the family's standard member, censored in this pattern.

    Only the exact values are drawn: the gaps in cumulative hazard are exponential (Rényi).
    """
    family, removed, places = FAMILIES[name], np.array(pattern.removed), np.array(pattern.places)
    kept = len(removed) - 1
    running = kept + removed.sum()
    exposed = running - np.arange(kept + 1) - np.cumsum(removed) + places * removed
    exposed[-1] = max(removed[-1], 1)
    steps = random.standard_exponential((kept + 1, columns)) / exposed[:, None]
    first = np.zeros(columns)
    if pattern.below:
        first = -np.log1p(-random.beta(pattern.below, running + 1, columns))
    ends = first + np.cumsum(steps, axis=0)

    # Each gap gives two rows: its censored units, then the exact value that ends it.
    hazards = np.stack([ends - (1 - places[:, None]) * steps, ends], axis=1).reshape(-1, columns)
    hazards = np.vstack([first, hazards[:-1]])
    weights = np.append(pattern.below, np.column_stack([removed, np.ones(kept + 1)]).ravel()[:-1])
    failed, used = np.arange(len(weights)) % 2 == 0, weights > 0

    def values_at(hazard: Floats) -> Floats:
        return family.restore(family.standard.at_hazard(hazard))

    lower, upper = np.full(columns, -np.inf), np.full(columns, np.inf)
    if pattern.below:
        lower = values_at(first + np.clip(pattern.lower_place, 1e-3, 1 - 1e-3) * steps[0])
    samples = Samples(values_at(hazards[used]), failed[used, None], weights[used, None])
    return samples, Cut(lower, upper)
