"""Quantiles of a weighted mixture of count distributions, one mixture to a row."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from riskpred.stats.arrays import Bools, Floats, Ints, totals

BINS, POOLED_BINS = 64, 512


@dataclass(frozen=True)
class Mixture:
    """Components as [row, component], each known by its weight, mean and variance.

    A component is taken as the binomial (or, if overdispersed, negative binomial) count with that
    mean and variance. That is exact for one batch, and for small chances it errs only in their
    squares.
    """

    weights: Floats
    means: Floats
    variances: Floats
    largest: int

    @classmethod
    def binned(
        cls, weights: Floats, means: Floats, variances: Floats, largest: int, bins: int = BINS
    ) -> "Mixture":
        """Merge components with similar means, in bins that are finest in the tails."""
        rows = len(means)
        order = np.argsort(means, axis=1) + means.shape[1] * np.arange(rows)[:, None]
        share = np.broadcast_to(weights, means.shape).ravel()[order]
        edges = special.ndtr(np.linspace(-4.5, 4.5, bins - 1))
        place = np.searchsorted(edges, np.cumsum(share, axis=1) - share / 2)
        place = (place + bins * np.arange(rows)[:, None]).ravel()
        share = share.ravel()
        means, variances = (a.ravel()[order.ravel()] for a in (means, variances))
        weight = totals(place, share, rows * bins)
        share = share / np.maximum(weight[place], 1e-300)
        mean = totals(place, share * means, rows * bins)
        variance = totals(place, share * (variances + (means - mean[place]) ** 2), rows * bins)
        weight, mean, variance = (a.reshape(rows, bins) for a in (weight, mean, variance))
        return cls(weight, mean, variance, largest)

    @classmethod
    def pooled(cls, parts: Iterable[tuple["Mixture", float]]) -> "Mixture":
        """Mixtures with shares that sum to 1, as one. Memory does not grow with their number."""
        held: list[Floats] = []
        largest = 0
        for part, share in parts:
            held.append(np.stack([part.weights * share, part.means, part.variances]))
            largest = max(largest, part.largest)
            if len(held) > POOLED_BINS // BINS * 4:
                weights, means, variances = np.concatenate(held, axis=2)
                total = weights[0].sum()
                few = cls.binned(weights / total, means, variances, largest, POOLED_BINS)
                held = [np.stack([few.weights * total, few.means, few.variances])]
        weights, means, variances = np.concatenate(held, axis=2)
        return cls(weights, means, variances, largest)

    def cdf(self, count: int) -> Floats:
        """For each row, the chance of at most this count."""
        if count >= self.largest:
            return np.ones(len(self.means))
        each = _component_cdf(np.array([[count]]), self.means, self.variances)
        return np.asarray((self.weights * each).sum(axis=1))

    def quantile(self, level: float) -> Ints:
        def reaches(n: Ints, rows: Ints) -> Bools:
            cdf = _component_cdf(n[:, None], self.means[rows], self.variances[rows])
            reached: Bools = (self.weights[rows] * cdf).sum(axis=1) >= level
            return reached

        return smallest_reaching(reaches, self._rough_quantile(level), self.largest)

    def _rough_quantile(self, level: float) -> Floats:
        """The quantile if every component were normal on the square-root scale."""
        centre = np.sqrt(self.means)
        spread = np.sqrt((self.variances + 1e-9) / (4 * self.means + 4e-9))
        low, high = np.zeros(len(centre)), (centre + 5 * spread).max(axis=1)
        while ((high - low) * high > 0.25).any():
            middle = (low + high) / 2
            cdf = (self.weights * special.ndtr((middle[:, None] - centre) / spread)).sum(axis=1)
            low, high = np.where(cdf < level, middle, low), np.where(cdf < level, high, middle)
        return np.asarray(high**2)


@np.errstate(all="ignore")
def _component_cdf(n: Ints, mean: Floats, variance: Floats) -> Floats:
    gap = n + 0.5 - mean
    cdf = (gap > 0).astype(float)
    near = (gap**2 < 40 * (variance + np.abs(gap) / 3)) & (variance > 1e-12)
    k, mean, variance = np.broadcast_to(n, near.shape)[near], mean[near], variance[near]
    chance = 1 - variance / mean  # the binomial's; negative when overdispersed
    chance = np.where(np.abs(chance) < 1e-9, 1e-9, chance)
    trials = mean / chance
    rest = np.where(chance > 0, trials - k, -trials)
    point = np.where(chance > 0, chance, -chance / (1 - chance))
    cdf[near] = np.where(rest > 0, 1 - special.betainc(k + 1, rest, point), 1.0)
    return cdf


# --------------------------------------------------------------------------------------------------
# Averaging a count's distribution over weighted draws of the parameters.


@dataclass(frozen=True)
class Weights:
    """The draws' weights: one set for both ends of an interval, or one for each end."""

    sets: tuple[Floats, ...]

    @classmethod
    def scaled(cls, *sets: Floats) -> "Weights":
        return cls(tuple(weights / weights.sum() for weights in sets))

    @property
    def upper(self) -> Floats:
        return self.sets[-1]

    def within(self, kept: Bools) -> "Weights":
        return Weights.scaled(*(weights * kept for weights in self.sets))

    def equally_likely(self, order: Ints, size: int) -> Ints:
        """So many draws, picked at even steps of probability along this order of them."""
        levels = (np.arange(size) + 0.5) / size
        low, high = (np.searchsorted(np.cumsum(self.sets[end][order]), levels) for end in (0, -1))
        return order[np.minimum(np.where(levels < 0.5, low, high), len(order) - 1)]

    def mixtures(self, means: Floats, variances: Floats, largest: int) -> list[Mixture]:
        """The distributions of counts that have these moments, as [count, draw]."""
        means, variances = (np.clip(np.nan_to_num(x), 0.0, largest) for x in (means, variances))
        return [Mixture.binned(weights, means, variances, largest) for weights in self.sets]


def central_interval(mixtures: Sequence[Mixture], level: float) -> Ints:
    """The intervals as [2, count], from one mixture for both ends or one for each."""
    return np.array([mixtures[0].quantile((1 - level) / 2), mixtures[-1].quantile((1 + level) / 2)])


# --------------------------------------------------------------------------------------------------
# Quantiles of many whole-number distributions at once.


def smallest_reaching(reaches: Callable[[Ints, Ints], Bools], guess: Floats, largest: int) -> Ints:
    """For each problem, the least n in [0, largest] for which reaches(n, problem) holds.

    Strides double away from the guess and then bisect, so a right guess costs two evaluations.
    """
    size = len(guess)
    below, above = np.full(size, -1), np.full(size, largest)
    trial = np.clip(np.nan_to_num(guess), 0, max(largest - 1, 0)).astype(np.int64)
    active, stride = np.flatnonzero(above - below > 1), 1
    while len(active):
        here = trial[active]
        reached = reaches(here, active)
        below[active] = np.where(reached, below[active], here)
        above[active] = np.where(reached, here, above[active])
        middle = (below[active] + above[active]) // 2
        trial[active] = np.where(
            reached, np.maximum(here - stride, middle), np.minimum(here + stride, middle)
        )
        active, stride = active[above[active] - below[active] > 1], min(2 * stride, largest)
    return above
