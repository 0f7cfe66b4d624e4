"""Averaging a count's distribution over weighted draws of the parameters."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskpred.stats.arrays import Bools, Floats, Ints
from riskpred.stats.counts.mixture import Mixture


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
