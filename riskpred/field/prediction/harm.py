"""Harm: the chance of any, the risk from one unit, and its level in a risk matrix."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskpred.field.model.groups import Groups
from riskpred.field.prediction.decision_ranges import RangeEnds, RangeFactors
from riskpred.field.prediction.predictor import Predictor
from riskpred.stats.arrays import Floats, weighted_quantile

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


def chance_of_any(predictor: Predictor, units: Floats, harm: Floats) -> float:
    """From each unit's chance as [group, draw]. It is not 1 - exp(-expected): draws differ."""
    log_none = units @ np.log1p(-np.minimum(harm, 1 - 1e-16))
    return min(float(predictor.weights.upper @ -np.expm1(log_none)), 1.0)


@dataclass(frozen=True)
class Risk:
    """The chance that a unit sold causes harm in its life."""

    estimate: float | None  # None with no failures
    upper: float


class Risks:
    """The chance that a unit of each group causes harm, over its whole life."""

    def __init__(
        self,
        predictor: Predictor,
        groups: Groups,
        probability: float,
        life: float,
        ranges: RangeEnds,
    ) -> None:
        self._factors = RangeFactors.of(ranges, len(predictor.draws))
        self._predictor = self._factors.repeated(predictor)
        best = probability * predictor.best.lifetime_failure(groups, life)
        self.estimates = self._of_unit(best)[:, 0]
        self._draws = probability * predictor.draws.lifetime_failure(groups, life)

    @np.errstate(divide="ignore")
    def _of_unit(self, each: Floats) -> Floats:
        """A unit's chance of any harm, from that of each of its sockets."""
        if (sockets := self._predictor.sockets) == 1:
            return each
        return np.asarray(-np.expm1(sockets * np.log1p(-np.minimum(each, 1.0))))

    def mean(self, units: Floats) -> Risk:
        """The mean risk over so many units of each group."""
        predictor, shares = self._predictor, units / units.sum()
        level = np.array((1 + predictor.level) / 2)
        factors = (self._factors.factor("probability", i) for i in range(self._factors.repeats))
        risks = np.concatenate([shares @ self._of_unit(x * self._draws) for x in factors])
        upper = float(weighted_quantile(risks, predictor.weights.upper, level))
        if predictor.bounds_only:
            return Risk(None, upper)
        estimate = float(shares @ self.estimates)
        return Risk(estimate, max(upper, estimate))
