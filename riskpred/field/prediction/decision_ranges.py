"""Ranges of a decision's shares: the chance of harm, and a plan's completion and effectiveness.

They do not touch the likelihood, so each parameter draw is repeated with values of its own.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from riskpred.field.prediction.predictor import Predictor
from riskpred.stats.arrays import Floats
from riskpred.stats.counts.weights import Weights
from riskpred.stats.fitting.prior import Belief

SAMPLE = 32_768  # draws and their repeats, in all
# Multiples of the square roots of distinct primes spread evenly in every direction.
STRIDES = {"probability": np.sqrt(2), "completion": np.sqrt(3), "effectiveness": np.sqrt(5)}

RangeEnds = Mapping[str, tuple[float, float]]  # by the names in STRIDES


@dataclass(frozen=True)
class RangeFactors:
    """Each range's values over its centre, as [repeat, draw]."""

    repeats: int = 1
    factors: Mapping[str, Floats] = field(default_factory=dict)

    @classmethod
    def of(cls, ranges: RangeEnds, draws: int) -> "RangeFactors":
        if not ranges:
            return cls()
        repeats = -(-SAMPLE // draws)
        place = np.arange(1, draws * repeats + 1).reshape(draws, repeats).T
        factors: dict[str, Floats] = {}
        for name, ends in ranges.items():
            belief = Belief.of_range(ends, share=True)
            factors[name] = belief.quantile(place * STRIDES[name] % 1) / belief.median
        return cls(repeats, factors)

    def factor(self, name: str, repeat: int) -> Floats | float:
        return self.factors[name][repeat] if name in self.factors else 1.0

    def repeated(self, predictor: Predictor) -> Predictor:
        """For intervals over all the draws of one repeat, followed by those of the next."""
        sets = (np.tile(x, self.repeats) / self.repeats for x in predictor.weights.sets)
        return replace(predictor, weights=Weights(tuple(sets)))

    def moments(self, name: str) -> tuple[float, float]:
        """A factor's mean and variance."""
        values = self.factors.get(name, np.ones(1))
        return float(values.mean()), float(values.var())


def variance_shares(
    drawn: RangeFactors,
    weights: Floats,
    left: Floats,
    averted: Floats,
    chance: float,
    of_harms: bool,
) -> dict[str, float]:
    """The shares of each range, the "fit" and "chance" in the variance of failures or harms.

    `left` and `averted` are each draw's mean counts at the centres; `chance` is the mean variance
    about them. The mean count is p (whole - c e averted), with independent factors p, c and e.
    What they do jointly is shared out in proportion to what each does alone.
    """
    p, p_variance = drawn.moments("probability") if of_harms else (1.0, 0.0)
    (c, c_variance), (e, e_variance) = map(drawn.moments, ("completion", "effectiveness"))
    by_draw = left + (1 - c * e) * averted
    mean = float(weights @ by_draw)
    fit, spared = float(weights @ (by_draw - mean) ** 2), float(weights @ averted)
    alone: dict[str, float] = {
        "completion": c_variance * (p * e * spared) ** 2,
        "effectiveness": e_variance * (p * c * spared) ** 2,
    }
    if of_harms:
        alone["probability"] = p_variance * mean**2
    alone = {name: x for name, x in alone.items() if name in drawn.factors} | {"fit": p**2 * fit}
    of_plan = c_variance * e_variance + c_variance * e**2 + e_variance * c**2
    together = (p**2 + p_variance) * (fit + of_plan * (weights @ averted**2)) + p_variance * mean**2
    if not together + chance:  # nothing can fail
        return {}
    scale = together / max(sum(alone.values()), 1e-300)
    parts = {name: x * scale for name, x in alone.items()} | {"chance": chance}
    return {name: float(x / (together + chance)) for name, x in parts.items()}
