"""How a kind of unit may age in its own way: terms that are added to its log hazard.

The first term is log age, so its coefficient is a change of the Weibull shape. The others are
smooth bumps, with which one design can have early failures or wear-out that the rest lack.
"""

from dataclasses import dataclass, replace

import numpy as np

from riskpred.stats.arrays import Floats

BUMPS = 6
MOST_KINDS_WITH_BUMPS = 40  # beyond that, they would be most of the fit's work
YOUNGEST = 1e-3  # of the oldest age. Below about this, a slope levels off.
FIRST_BUMP = 0.02  # of the oldest age: about its width


@dataclass(frozen=True)
class OwnShapes:
    kinds: int  # 0 if all kinds have one shape
    oldest: float
    centres: Floats  # each term's mean over the failures, so that it hardly moves a kind's level

    @classmethod
    def of(cls, kinds: int, oldest: float, ages: Floats, failures: Floats) -> "OwnShapes":
        terms = 1 + BUMPS * (0 < kinds <= MOST_KINDS_WITH_BUMPS)
        uncentred = cls(kinds, oldest, np.zeros(terms))
        return replace(uncentred, centres=failures @ uncentred.at(ages) / failures.sum())

    @property
    def terms(self) -> int:
        return len(self.centres)

    @property
    def size(self) -> int:
        """The number of coefficients. They are listed kind by kind."""
        return self.kinds * self.terms

    def at(self, ages: Floats) -> Floats:
        """The terms, as [age, term]. Past the oldest age, the bumps stay as they were there."""
        share = ages / self.oldest
        place = np.log1p(np.minimum(share, 1.0) / FIRST_BUMP) / np.log1p(1 / FIRST_BUMP)
        distances = place[:, None] * (BUMPS - 1) - np.arange(self.terms - 1)
        terms = np.column_stack([np.log(share + YOUNGEST), np.exp(-(distances**2))])
        return np.asarray(terms - self.centres)

    def log_factors(self, ages: Floats, coefficients: Floats, kind: int) -> Floats:
        """What that kind adds to the log hazard, as [age, column], from [coefficient, column]."""
        return self.at(ages) @ coefficients[kind * self.terms :][: self.terms]

    def of_kinds(self, ages: Floats, coefficients: Floats) -> Floats:
        """The same from one column, as [kind, age]; then a row of 0, for units of no one kind."""
        return np.pad(coefficients.reshape(-1, self.terms) @ self.at(ages).T, [(0, 1), (0, 0)])
