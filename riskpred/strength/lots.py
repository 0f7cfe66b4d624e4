"""Whether lots differ, and bounds that allow for them.

The ANOVA method of CMH-17 says how far lots move a normal bound. Any other pooled bound moves by
the same share of its interval's width, so uncut normal or lognormal data get that method itself.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from riskpred.stats.arrays import Floats, Ints, totals
from riskpred.stats.families import NORMAL, Family
from riskpred.stats.interpolation import find_root
from riskpred.strength.samples import Samples, Specimens

LARGE = 10_000
Bounds = tuple[Floats, Floats]  # lower and upper, each one-sided, on the family's scale of y


@dataclass(frozen=True)
class LotTest:
    count: int
    p_value: float | None  # None if lots cannot be compared: one lot, or one specimen in each


@dataclass(frozen=True)
class _Anova:
    size: float
    lots: int
    lot_size: float  # the mean size, made smaller where sizes differ
    between: float  # mean squares
    within: float

    @classmethod
    def of(cls, y: Floats, specimens: Specimens) -> "_Anova | None":
        used = specimens.counts > 0
        y, counts, lot = y[used], specimens.counts[used], _lot_numbers(specimens)
        sizes = totals(lot, counts)
        size, lots = float(sizes.sum()), len(sizes)
        if lots < 2 or size <= lots or np.ptp(y) == 0:
            return None
        means = totals(lot, counts * y) / sizes
        between = sizes @ (means - sizes @ means / size) ** 2 / (lots - 1)
        within = counts @ (y - means[lot]) ** 2 / (size - lots)
        lot_size = (size - sizes @ sizes / size) / (lots - 1)
        return cls(size, lots, float(lot_size), float(between), float(within))

    @property
    def p_value(self) -> float:
        ratio = self.between / self.within if self.within else np.inf
        return float(special.fdtrc(self.lots - 1, self.size - self.lots, ratio))

    def moves(self, probabilities: Floats, level: float) -> Floats:
        """How far the lower and upper normal bounds move out, in widths of the pooled interval."""
        n, k, m = self.size, self.lots, self.lot_size
        z = special.ndtri(probabilities) * np.array([[-1.0], [1.0]])
        of_specimens, of_lots = _factor(n, z, level), _factor(k, z, level)
        pooled = of_specimens * np.sqrt(((k - 1) * self.between + (n - k) * self.within) / (n - 1))
        total = self.between + (m - 1) * self.within
        weight = max((np.sqrt(m * self.between / total) - 1) / (np.sqrt(m) - 1), 0.0)
        by_lot = (of_specimens + weight * (of_lots - of_specimens)) * np.sqrt(total / m)
        return np.asarray(np.maximum(by_lot - pooled, 0.0) / pooled.sum(axis=0))


def _factor(size: float, z: Floats, level: float) -> Floats:
    """The normal tolerance factor."""
    if size > LARGE:  # the noncentral t is slow there, and nearly normal
        return np.asarray(z + special.ndtri(level) * np.sqrt((1 + z**2 / 2) / size))
    return np.asarray(special.nctdtrit(size - 1, z * np.sqrt(size), level) / np.sqrt(size))


def _lot_numbers(specimens: Specimens) -> Ints:
    return np.unique(np.asarray(specimens.lots)[specimens.counts > 0], return_inverse=True)[1]


def _normal_scores(specimens: Specimens) -> Floats:
    """Each row's normal score: the mean of a standard normal over its part of the curve."""
    place = np.unique(specimens.values, return_inverse=True)[1]
    at_risk = np.cumsum(totals(place, specimens.counts)[::-1])[::-1]
    failures = totals(place, specimens.counts * specimens.failed)
    surviving = np.append(1.0, np.cumprod(1 - failures / np.maximum(at_risk, 1e-300)))
    start = surviving[place + ~specimens.failed]
    end = np.where(specimens.failed, surviving[place + 1], 0.0)
    density = np.exp(NORMAL.log_pdf(special.ndtri(np.stack([start, end]))))
    return np.asarray((density[1] - density[0]) / np.maximum(start - end, 1e-300))


@np.errstate(all="ignore")
def _anova(sample: Samples, family: Family) -> _Anova | None:
    specimens = sample.specimens
    if specimens is None or specimens.lots is None:
        return None
    y = family.transform(specimens.values)
    exact = sample.complete and np.isfinite(y[specimens.counts > 0]).all()
    return _Anova.of(y if exact else _normal_scores(specimens), specimens)


def lot_test(sample: Samples, family: Family) -> LotTest | None:
    """The F test between lots, on all the values, cut or not. None if the sample names no lots."""
    if sample.specimens is None or sample.specimens.lots is None:
        return None
    anova = _anova(sample, family)
    return LotTest(int(_lot_numbers(sample.specimens).max()) + 1, anova.p_value if anova else None)


def _widened(anova: _Anova | None, probabilities: Floats, level: float, pooled: Bounds) -> Bounds:
    if anova is None or level <= 0.5:
        return pooled
    lower, upper = pooled
    moves = anova.moves(probabilities, level)
    with np.errstate(invalid="ignore"):
        down, up = np.where(moves == 0, 0.0, moves * (upper - lower))
    return lower - down, upper + up


def lot_bounds(
    sample: Samples, family: Family, probabilities: Floats, level: float, pooled: Bounds
) -> Bounds:
    """The pooled bounds at this level, moved out for lots; unmoved if lots cannot be compared."""
    return _widened(_anova(sample, family), probabilities, level, pooled)


def lot_share_bound(
    sample: Samples, family: Family, limit: float, level: float, pooled: Callable[[Floats], Bounds]
) -> float:
    """The upper bound of the share below a limit: the probability whose lower bound is that limit.

    The limit is in the data's units. `pooled` gives the pooled bounds for any probabilities.
    """
    if family.logarithmic and limit <= 0:
        return 0.0
    anova, y = _anova(sample, family), float(family.transform(np.array(limit)))

    def excess(z: float) -> float:
        probability = special.ndtr(np.array([z]))
        return y - float(_widened(anova, probability, level, pooled(probability))[0][0])

    return float(special.ndtr(find_root(excess, -8.0, 8.0)))
