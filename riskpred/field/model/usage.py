"""How fast units are used, and what that use does to them."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from scipy import special

from riskpred.stats.arrays import Floats, totals
from riskpred.stats.interpolation import gauss_legendre

WIDEST = 6.5  # standard deviations of the log rate, beyond which there are no units
SLOWEST = 1e-4  # as a share of the mean; a unit that stands idle is taken to have this rate


@dataclass(frozen=True, eq=False)
class Usage:
    """Each unit has a constant rate of use for each time unit. Its pace is log(rate / mean)."""

    mean: float
    sd: float = 0.0  # of a lognormal rate
    sample: Floats | None = None  # of rates, in place of the lognormal; scaled to `mean`
    limit: float = np.inf  # failures after more use are not reported
    drives_failure: bool = True
    drives_retirement: bool = False
    ages_in_use: bool = False  # the fleet's ages are readings, and it has no calendar

    @cached_property
    def _key(self) -> tuple[object, ...]:
        values = (getattr(self, field.name) for field in fields(self))
        return tuple(x.tobytes() if isinstance(x, np.ndarray) else x for x in values)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Usage) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @cached_property
    def sampled_paces(self) -> Floats:
        """The sample's paces, in increasing order."""
        assert self.sample is not None
        relative: Floats = np.sort(self.sample) / self.sample.mean()
        return np.log(np.maximum(relative, SLOWEST))

    @cached_property
    def spread(self) -> float:
        """The standard deviation of the pace."""
        if self.sample is None:
            return float(np.sqrt(np.log1p((self.sd / self.mean) ** 2)))
        return float(self.sampled_paces.std()) if np.ptp(self.sample) else 0.0

    def pace_at(self, shares: Floats) -> Floats:
        """The quantiles."""
        if self.sample is None:
            return self.pace_of(np.clip(special.ndtri(shares), -WIDEST, WIDEST))
        paces = self.sampled_paces
        return paces[np.minimum((shares * len(paces)).astype(np.int64), len(paces) - 1)]

    def pace_of(self, deviates: Floats) -> Floats:
        return self.spread * (deviates - self.spread / 2)

    @cached_property
    def extremes(self) -> tuple[float, float]:
        """The slowest pace and the fastest."""
        slowest, fastest = self.pace_at(np.array([0.0, 1.0]))
        return float(slowest), float(fastest)

    def share_below(self, paces: Floats) -> Floats:
        if not self.spread:
            return np.asarray(paces >= -1e-11, dtype=float)
        if self.sample is None:
            deviates = paces / self.spread + self.spread / 2
            return np.asarray(special.ndtr(deviates) * (deviates > -WIDEST))
        return np.searchsorted(self.sampled_paces, paces + 1e-11) / len(self.sample)

    def points(self, size: int, fastest: Floats | None = None) -> tuple[Floats, Floats]:
        """Paces and their shares of the fleet, on the last axis; only up to `fastest`, if given."""
        top = np.asarray(np.inf if fastest is None else fastest)[..., None]
        if not self.spread:
            return np.zeros(1), self.share_below(top)
        if self.sample is None:
            nodes, weights = gauss_legendre(size)
            width = np.clip(top / self.spread + self.spread / 2, -WIDEST, WIDEST) + WIDEST
            deviates = width * nodes - WIDEST
            density = np.exp(-(deviates**2) / 2) / np.sqrt(2 * np.pi)
            return self.pace_of(deviates), width * weights * density
        paces = self.sampled_paces
        places = np.floor((paces - paces[0]) / np.ptp(paces) * 4 * size)
        _, run, counts = np.unique(places, return_inverse=True, return_counts=True)
        below = np.minimum(np.cumsum(counts) / len(paces), self.share_below(top))
        return totals(run, paces) / counts, np.diff(below, prepend=0.0)

    @np.errstate(divide="ignore")
    def fastest_covered(self, ages: Floats) -> Floats:
        """The pace that reaches the limit at each age."""
        return np.asarray(np.log(self.limit / self.mean / np.maximum(ages, 0.0)))

    @property
    def last_covered(self) -> float:
        """The age at which the slowest unit reaches the limit."""
        return float(self.limit / self.mean * np.exp(-self.extremes[0]))
