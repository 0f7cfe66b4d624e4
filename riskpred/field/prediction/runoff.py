"""When a reserve will be paid out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskpred.stats.arrays import Floats


def runoff_steps(end: float, year: float | None, count: int) -> Floats:
    """The ends of so many periods up to `end`. One of them is a year, if that comes sooner.

    They are even at first and then grow, since most is paid early if the end is far off.
    """
    even = min(year or end, end) / 2
    steps: Floats = even * np.sinh(np.arcsinh(end / even) * np.arange(1, count + 1) / count)
    steps[-1] = end
    if year and year < end:
        steps[np.abs(steps[:-1] - year).argmin()] = year
    return steps


@dataclass(frozen=True)
class Runoff:
    """What is paid in each of some periods. Only the proportions matter."""

    middles: Floats
    paid: Floats

    @classmethod
    def of(cls, steps: Floats, paid: Floats) -> "Runoff":
        return cls(steps - np.diff(steps, prepend=0.0) / 2, paid)

    @classmethod
    def joined(cls, parts: Sequence["Runoff"]) -> "Runoff":
        return cls(*(np.hstack(x) for x in ([x.middles for x in parts], [x.paid for x in parts])))

    def share_within(self, year: float) -> float:
        return self._mean(np.where(self.middles < year, 1.0, 0.0))

    def discount_factor(self, rate: float, year: float) -> float:
        """The worth at the freeze over the sum, with each period paid in its middle."""
        return self._mean((1 + rate) ** (-self.middles / year))

    def _mean(self, values: Floats) -> float:
        total = self.paid.sum()
        return min(float(self.paid @ values / total), 1.0) if total > 0 else 1.0
