"""Populations to draw simulated samples from."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from riskpred.stats.arrays import Floats
from riskpred.stats.families import FAMILIES
from riskpred.strength.samples import Samples


class Population(Protocol):
    def quantile(self, probabilities: Floats) -> Floats: ...


@dataclass(frozen=True)
class OneFamily:
    name: str
    mu: float
    sigma: float

    def quantile(self, probabilities: Floats) -> Floats:
        family = FAMILIES[self.name]
        return family.restore(self.mu + self.sigma * family.standard.quantile(probabilities))


@dataclass(frozen=True)
class TwoRegimes:
    """A population with one Weibull hazard up to `change`, and another after it.

    A constant is added to the second, which keeps the hazard continuous.
    """

    shapes: tuple[float, float]
    scales: tuple[float, float]
    change: float

    def _weibull(self, regime: int, age: Floats | float) -> tuple[Floats, Floats]:
        """The cumulative hazard, and the hazard."""
        total = np.asarray((age / self.scales[regime]) ** self.shapes[regime])
        return total, self.shapes[regime] * total / age

    @property
    def constant(self) -> float:
        return float(self._weibull(0, self.change)[1] - self._weibull(1, self.change)[1])

    def _later(self, age: Floats) -> Floats:
        start = self._weibull(0, self.change)[0] - self._weibull(1, self.change)[0]
        return start + self._weibull(1, age)[0] + self.constant * (age - self.change)

    def quantile(self, probabilities: Floats) -> Floats:
        total = -np.log1p(-probabilities)
        early = self.scales[0] * total ** (1 / self.shapes[0])
        last = 1.001 * self.change
        while self._later(np.array(last)) < 40 and last < 1e100:
            last = self.change + 2 * (last - self.change)
        table = np.geomspace(self.change, last, 4000)
        age = np.interp(total, self._later(table), table)
        for _ in range(2):
            step = (self._later(age) - total) / (self._weibull(1, age)[1] + self.constant)
            age = np.maximum(age - step, self.change)
        return np.where(early <= self.change, early, age)


def draw(population: Population, size: int, samples: int, random: np.random.Generator) -> Samples:
    values = population.quantile(np.sort(random.random((samples, size))).T.copy())
    return Samples(values, np.ones((size, 1), dtype=bool), np.ones((size, 1)))
