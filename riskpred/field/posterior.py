"""The likelihood-weighted parameter grid behind the integrated interval."""

from dataclasses import dataclass

import numpy as np

from riskpred.field.fit import Fit
from riskpred.stats.arrays import Floats, Ints
from riskpred.stats.grid import Grid, likelihood_grid
from riskpred.stats.location_scale import LOG_SIGMA, POSITION
from riskpred.stats.newton import Derivatives, Objective, maximize

SHAPE_RANGE = (0.02, 50.0)
SHAPE_MARGIN = 5.0


@dataclass(frozen=True)
class Posterior:
    grid: Grid
    shapes: tuple[float, float] | None = None  # the prior's range; None if the shape is fixed

    def narrowed(self) -> list[Floats]:
        """Weights with the range's bottom doubled, and with its top halved, where that matters."""
        if self.shapes is None:
            return []
        shape = np.exp(-self.grid.theta[LOG_SIGMA])
        kept = (shape >= 2 * self.shapes[0], shape <= self.shapes[1] / 2)
        return [
            self.grid.reweighted(1.0 * inside).weights
            for inside in kept
            if self.grid.weights @ inside < 0.999
        ]


@np.errstate(all="ignore")
def posterior(fit: Fit) -> Posterior:
    estimate = fit.estimate
    if LOG_SIGMA not in estimate.space.free:
        objective = WithPrior(estimate.objective, POSITION, 0.5)
        peak = maximize(objective, estimate.theta, estimate.space).theta
        return Posterior(likelihood_grid(objective, peak, estimate.space, [(POSITION, 600)]))
    shape = 1 / estimate.sigma
    shapes = min(SHAPE_RANGE[0], shape / SHAPE_MARGIN), max(SHAPE_RANGE[1], shape * SHAPE_MARGIN)
    space = estimate.space.bounded(LOG_SIGMA, -np.log(shapes[1]), -np.log(shapes[0]))
    # Few failures give long tails, and forecasts that swing widely from one shape to the next.
    axes = [(LOG_SIGMA, 56 if fit.fleet.reports >= 20 else 112), (POSITION, 20)]
    return Posterior(likelihood_grid(estimate.objective, estimate.theta, space, axes), shapes)


@dataclass(frozen=True)
class WithPrior:
    """The likelihood times exp(slope * theta[axis])."""

    objective: Objective
    axis: int
    slope: float

    def value(self, theta: Floats, which: Ints) -> Floats:
        total: Floats = self.objective.value(theta, which) + self.slope * theta[self.axis]
        return total

    def derivatives(self, theta: Floats, which: Ints) -> Derivatives:
        value, gradient, hessian = self.objective.derivatives(theta, which)
        gradient[self.axis] += self.slope
        return value + self.slope * theta[self.axis], gradient, hessian
