"""Harm: its chance from what was stated and seen, the risk from one unit, and that risk's level."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from riskpred.stats.arrays import Floats, weighted_quantile
from riskpred.stats.fitting.prior import Belief

# --------------------------------------------------------------------------------------------------
# The chance that a failure causes harm.

SCORES = np.linspace(-5.0, 5.0, 401)


@dataclass(frozen=True)
class HarmChance:
    estimate: float
    logits: Floats | None = None  # of its quantiles at the normal SCORES; None if it is certain

    @classmethod
    def of_range(cls, belief: Belief) -> "HarmChance":
        return cls(belief.median, belief.centre + belief.spread * SCORES)

    @classmethod
    def of_counts(cls, harms: int, reports: int, prior: Belief | None = None) -> "HarmChance":
        """The posterior, with its mean as the estimate. With no prior it is Jeffreys's."""
        levels, others = special.ndtr(SCORES), reports - harms
        if prior is None:
            values = special.betaincinv(harms + 0.5, others + 0.5, levels)
            return cls((harms + 0.5) / (reports + 1), special.logit(np.minimum(values, 1 - 1e-16)))
        logits = np.linspace(-30.0, 15.0, 45_001)
        density = harms * logits - reports * np.logaddexp(0.0, logits)
        weights = special.softmax(density - ((logits - prior.centre) / prior.spread) ** 2 / 2)
        mean = float(weights @ special.expit(logits))
        return cls(mean, weighted_quantile(logits, weights, levels))

    def quantile(self, levels: Floats) -> Floats:
        if self.logits is None:
            return np.full(levels.shape, self.estimate)
        return np.asarray(special.expit(np.interp(special.ndtri(levels), SCORES, self.logits)))


def product_of(steps: Sequence[Belief | float]) -> Belief | float:
    """The chance that every step comes about. The ranges are independent."""
    beliefs = [step for step in steps if isinstance(step, Belief)]
    fixed = float(np.prod([step for step in steps if not isinstance(step, Belief)]))
    if not beliefs:
        return fixed
    if len(steps) == 1:
        return beliefs[0]
    scores = np.random.default_rng(0).standard_normal((len(beliefs), 100_000))
    values = np.prod([x.at_score(own) for x, own in zip(beliefs, scores, strict=True)], axis=0)
    low, high = np.quantile(fixed * values, [0.005, 0.995]).tolist()
    return Belief.of_range((low, high), share=True)


@dataclass(frozen=True)
class Scenario:
    """One way in which a failure does harm."""

    name: str
    chance: HarmChance
    severity: int | None = None
    cost: float | None = None  # of one harm
    observed: int | None = None  # among the reports on file


# --------------------------------------------------------------------------------------------------
# The level of a risk in a matrix.

# The least chance of harm in a row, and its levels for severity 1 to 4
Matrix = Sequence[tuple[float, Sequence[str]]]
# From the UK Office for Product Safety and Standards' method, PRISM
PRISM: Matrix = (
    (1 / 2, ("high", "serious", "serious", "serious")),
    (1e-2, ("medium", "serious", "serious", "serious")),
    (1e-3, ("low", "high", "serious", "serious")),
    (1e-4, ("low", "medium", "high", "serious")),
    (1e-5, ("low", "low", "medium", "high")),
    (1e-6, ("low", "low", "low", "medium")),
    (0.0, ("low", "low", "low", "low")),
)


def category(matrix: Matrix, chance: float, severity: int) -> str:
    """A chance under every row is said to be so, and is not given a level that no row states."""
    found = (levels[severity - 1] for least, levels in matrix if chance >= least)
    return next(found, "below the matrix")


def highest(matrix: Matrix, levels: Sequence[str | None]) -> str | None:
    """The highest of these levels: that which begins furthest from the matrix's lowest corner."""

    def rank(level: str) -> tuple[int, int]:
        places = [
            row + column
            for row, (_, names) in enumerate(reversed(matrix))
            for column, name in enumerate(names)
            if name == level
        ]
        return min(places, default=-1), max(places, default=-1)

    return max(filter(None, levels), key=rank, default=None)
