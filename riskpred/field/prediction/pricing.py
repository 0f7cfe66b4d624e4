"""From a count's prediction interval to that of its cost."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from riskpred.field.prediction.cost import ClaimCosts, even_scores, sum_of_claims
from riskpred.field.prediction.recall import Amount
from riskpred.stats.arrays import Floats

DRAWS = 8000


@dataclass(frozen=True)
class Pricing:
    """Every count is priced with the same draws, so that a larger one never costs less."""

    costs: ClaimCosts
    level: float
    means: Floats
    spreads: Floats
    count_scores: Floats  # normal, and scaled so that the interval's ends are at -1 and 1
    sum_scores: Floats  # standard normal

    @classmethod
    def of(cls, costs: ClaimCosts, level: float, seed: int) -> "Pricing":
        random = np.random.default_rng(seed)
        scores = even_scores(DRAWS)
        means, spreads = costs.draws(DRAWS, random)
        of_counts = scores / special.ndtri((1 + level) / 2)
        return cls(costs, level, means, spreads, of_counts, random.permutation(scores))

    @property
    def mean_interval(self) -> tuple[float, float]:
        return self._central(self.means)

    def cost(self, count: Amount, factor: float) -> Amount:
        """At `factor` times today's prices."""
        price, (lower, upper) = self.costs.mean * factor, count.interval
        expected = None if count.expected is None else price * count.expected
        if self.costs.is_fixed or upper == 0:
            return Amount(expected, (price * lower, price * upper))
        sums = sum_of_claims(self._counts(count), self.means, self.spreads, self.sum_scores)
        least, most = self._central(factor * sums)
        return Amount(expected, (least if lower else 0.0, most))

    def _counts(self, count: Amount) -> Floats:
        """Draws whose roots are normal on each side of the expected count, with its interval.

        So costs follow whichever method gave that interval.
        """
        lower, upper = np.sqrt(count.interval)
        middle = (lower + upper) / 2
        if count.expected is not None and lower <= np.sqrt(count.expected) <= upper:
            middle = np.sqrt(count.expected)
        widths = np.where(self.count_scores < 0, middle - lower, upper - middle)
        return np.asarray(np.round(np.maximum(middle + widths * self.count_scores, 0.0) ** 2))

    def _central(self, draws: Floats) -> tuple[float, float]:
        lower, upper = np.quantile(draws, [(1 - self.level) / 2, (1 + self.level) / 2]).tolist()
        return lower, upper
