"""The Kaplan-Meier estimate, with Greenwood's errors and bands."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import special

from riskpred.stats.arrays import Floats
from riskpred.stats.interpolation import find_root

BAND_RANGE = (0.01, 0.99)


@np.errstate(all="ignore")
def product_limit(failed: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The share failed after each row and the weight at risk before it. Rows are in order."""
    at_risk = np.cumsum(weights[::-1], axis=0)[::-1]
    return 1 - np.cumprod(1 - np.where(at_risk > 0, failed / at_risk, 0.0), axis=0), at_risk


@dataclass(frozen=True)
class Curve:
    """One step for each distinct value at which something failed."""

    values: Floats
    shares: Floats
    errors: Floats
    last: float  # the greatest value observed, failed or not

    @classmethod
    @np.errstate(all="ignore")
    def of(cls, values: Floats, failed: Floats, weights: Floats) -> "Curve":
        shares, at_risk = product_limit(failed, weights)
        steps = np.where(at_risk > failed, failed / (at_risk * (at_risk - failed)), 0.0)
        errors = (1 - shares) * np.sqrt(np.cumsum(steps))
        rows = np.flatnonzero(failed > 0)
        rows = rows[np.diff(values[rows], append=np.inf) > 0]
        return cls(values[rows], shares[rows], errors[rows], float(values[-1]))

    @property
    def midpoints(self) -> Floats:
        """Plotting positions: the middle of each step."""
        return self.shares - np.diff(self.shares, prepend=0.0) / 2

    def at(self, values: Floats) -> tuple[Floats, Floats]:
        step = np.searchsorted(self.values, values, side="right")
        return np.append(0.0, self.shares)[step], np.append(0.0, self.errors)[step]

    @np.errstate(all="ignore")
    def band(self, factor: float) -> Floats:
        """So many errors either way on the logit scale; not a number where the curve is 1."""
        reach = factor * self.errors / (self.shares * (1 - self.shares))
        return np.asarray(special.expit(special.logit(self.shares) + np.outer([-1, 1], reach)))

    def simultaneous_band(self, level: float) -> Floats:
        """Nair's equal-precision band, which holds over the middle 98% of the curve at once."""
        odds = self.errors**2 / np.maximum(1 - self.shares, 1e-300) ** 2
        size = self.shares[0] * (1 - self.shares[0]) / max(self.errors[0] ** 2, 1e-300)
        place = size * odds / (1 + size * odds)
        inside = (place >= BAND_RANGE[0]) & (place <= BAND_RANGE[1])
        return np.where(inside, self.band(equal_precision_factor(level)), np.nan)


def equal_precision_factor(level: float) -> float:
    """The root of e phi(e) log(b (1 - a) / (a (1 - b))) = 1 - level."""
    span = float(np.diff(special.logit(BAND_RANGE))[0])

    def excess(factor: float) -> float:
        density = float(np.exp(-(factor**2) / 2) / np.sqrt(2 * np.pi))
        return factor * density * span - (1 - level)

    return find_root(excess, 1.0, 10.0)


@np.errstate(all="ignore")
def differing_ranges(first: Curve, second: Curve, level: float) -> list[tuple[float, float, bool]]:
    """Where pointwise Wald tests tell two curves apart, and whether the first has more failed."""
    ends = [curve.last for curve in (first, second) if curve.shares[-1] < 1]
    values = np.union1d(first.values, second.values)
    values = values[values <= min(ends, default=np.inf)]
    (one, one_error), (other, other_error) = first.at(values), second.at(values)
    z = np.nan_to_num((one - other) / np.hypot(one_error, other_error))
    side = np.sign(z) * (np.abs(z) > special.ndtri((1 + level) / 2))
    changes = np.append(np.flatnonzero(np.diff(side, prepend=0.0)), len(values))
    return [
        (float(values[start]), float(values[min(end, len(values) - 1)]), bool(side[start] > 0))
        for start, end in pairwise(changes)
        if side[start]
    ]
