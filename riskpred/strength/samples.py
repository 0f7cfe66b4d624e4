"""Samples of strengths or lives, many at once, and their quantiles."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy import special

from riskpred.stats.arrays import Bools, Floats, Ints, totals
from riskpred.stats.families import FAMILIES
from riskpred.stats.kaplan_meier import Curve, product_limit

MOST_ROWS = 3000


@dataclass(frozen=True)
class Specimens:
    """A group's rows as the table has them, neither sorted nor merged."""

    values: Floats
    failed: Bools
    counts: Floats
    rows: Ints  # as the table's sheet numbers them
    lots: Ints | None = None  # from 0 in each group, with no gaps
    # If there are several files: each one's first row in `rows`, its own number for it, its name
    files: tuple[tuple[int, int, str], ...] = ()

    def source_of(self, row: int) -> tuple[int, str | None]:
        """One of `rows` as its own file numbers it, and that file if there are several."""
        for start, own, name in reversed(self.files):
            if start <= row:
                return row - start + own, name
        return row, None


@dataclass(frozen=True)
class Samples:
    """Many samples at once.

    Arrays are [row, sample], or [row, 1] where all samples share them. Values increase.

    A row that has not failed is right-censored at its value, and follows any failure there.
    """

    values: Floats
    failed: Bools
    weights: Floats
    rounding: float = 0.0  # the width to which the values were rounded
    by_class: bool = False  # values stand for whole classes: `ends`, or rounded and not below 0
    specimens: Specimens | None = None  # None for resamples, condensed samples and intervals
    stated_cut: float | None = None  # the value that serves in place of any upper quantile
    ends: Floats | None = None  # as [2, row, 1], if some values only stand for intervals

    @classmethod
    def of(cls, values: Floats, failed: Bools, counts: Floats, rounding: float = 0.0) -> "Samples":
        """One sample, with equal rows merged."""
        order = np.argsort(values) if failed.all() else np.lexsort((~failed, values))
        order = order[counts[order] > 0]
        values, failed = values[order], failed[order]
        new = np.append(True, (values[1:] != values[:-1]) | (failed[1:] != failed[:-1]))
        weights = np.add.reduceat(counts[order], np.flatnonzero(new))
        return cls(values[new, None], failed[new, None], weights[:, None], rounding)

    @classmethod
    def between(cls, ends: Floats, values: Floats, failed: Bools, counts: Floats) -> "Samples":
        """One sample of values that are each known by two ends, which are equal if exact."""
        rows, alike = np.unique(np.vstack([values, ~failed, ends]), axis=1, return_inverse=True)
        rows, weights = rows[:, :, None], totals(alike.ravel(), counts)[:, None]
        return cls(rows[0], rows[1] == 0, weights, by_class=True, ends=rows[2:])

    def with_zeros_as_a_class(self) -> "Samples":
        """The samples, with their values taken as classes if rounding reaches 0.

        Rounding that reaches 0 is too coarse, on a log scale, to take the values as exact.

        Figures and summaries show a zero in the middle of its class.
        """
        if not self.rounding or self.values[0, 0] != 0:
            return self
        values = np.where(self.values == 0, self.rounding / 4, self.values)
        moved = self.of(values[:, 0], self.failed[:, 0], self.weights[:, 0], self.rounding)
        return replace(moved, by_class=True)

    @property
    def class_ends(self) -> tuple[Floats, Floats]:
        """The least and the greatest value that round to each row's value."""
        if self.ends is not None:
            return self.ends[0], self.ends[1]
        half = self.rounding / 2
        if not self.by_class:
            return self.values - half, self.values + half
        centres = np.where(self.values == half / 2, 0.0, self.values)
        return np.maximum(centres - half, 0.0), centres + half

    @property
    def columns(self) -> int:
        return int(max(self.values.shape[1], self.weights.shape[1]))

    @cached_property
    def size(self) -> float:
        """The number of units, which all samples share."""
        return float(self.weights[:, 0].sum())

    @cached_property
    def complete(self) -> bool:
        """Whether every value is known: none is censored, or an interval."""
        return self.ends is None and bool(self.failed.all())

    @cached_property
    def shares(self) -> Floats:
        """The share failed, up to and with each row."""
        if self.complete:
            return np.cumsum(self.weights, axis=0) / self.size
        return product_limit(self.weights * self.failed, self.weights)[0]

    @cached_property
    def curve(self) -> Curve:
        """The Kaplan-Meier curve of the first sample."""
        return Curve.of(self.values[:, 0], (self.weights * self.failed)[:, 0], self.weights[:, 0])

    def reaching(self, share: float | Floats) -> Floats:
        """The first value at which the share failed reaches this; not a number if it never does."""
        row = (self.shares < share * (1 - 1e-12)).sum(axis=0) + np.zeros(
            self.columns, dtype=np.int64
        )
        column = np.arange(self.columns) % self.values.shape[1]
        return np.where(row < len(self.values), self.values[row % len(self.values), column], np.nan)

    def quantile(self, level: float | Floats) -> Floats:
        """Each sample's quantile: by the (n + 1) p rule, or by Kaplan-Meier if censored."""
        if not self.complete:
            return self.reaching(level)
        place = np.clip(np.round(level * (self.size + 1), 9), 1, self.size)
        below, above = (self.reaching(x / self.size) for x in (np.floor(place), np.ceil(place)))
        return np.asarray(below + (place % 1) * (above - below))

    def condensed(self, probabilities: Floats) -> "Samples":
        """One large sample as a few thousand rows, finest in the tails and at these quantiles."""
        if len(self.values) <= MOST_ROWS or self.ends is not None:
            return self
        errors = np.sqrt(probabilities * (1 - probabilities) / self.size)
        near = probabilities[:, None] + errors[:, None] * np.linspace(-6, 6, 121)
        reach = np.log(self.size)
        edges = np.union1d(special.expit(np.linspace(-reach, reach, 600)), near)
        edges = np.union1d(edges, np.linspace(0, 1, 400))
        weights, failed = self.weights[:, 0], self.failed[:, 0]
        by_rank = np.searchsorted(np.linspace(0, self.size, 400), np.cumsum(weights))
        band: Ints = 2 * (np.searchsorted(edges, self.shares[:, 0]) + by_rank) + failed
        if self.stated_cut is not None:  # no band may span it
            band += 2 * (self.values[:, 0] > self.stated_cut)
        counts = totals(band, weights)
        used = np.flatnonzero(counts)
        means = totals(band, weights * self.values[:, 0])[used] / counts[used]
        few = Samples.of(means, used % 2 == 1, counts[used], self.rounding)
        return replace(few, by_class=self.by_class, stated_cut=self.stated_cut)


# --------------------------------------------------------------------------------------------------
# Populations to draw simulated samples from.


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
