"""The posterior under independent priors on one percentile and on the shape."""

from dataclasses import replace

import numpy as np
from scipy import special

from riskpred.errors import NoEstimateError
from riskpred.stats.arrays import Floats, Ints, weighted_quantile
from riskpred.stats.fitting.estimate import ONE, Estimate
from riskpred.stats.fitting.grid import Draws, likelihood_grid
from riskpred.stats.fitting.newton import Objective, maximize
from riskpred.stats.fitting.prior import Belief, WithPrior
from riskpred.stats.fitting.profile import Substituted
from riskpred.stats.lifetime import LOG_SIGMA, POSITION

POINTS = 120
RAYS = 72
# How far the posterior's peak may lie below the likelihood's, in logs.
MOST_FALL = 1e12  # beyond this, rounding error hides the posterior's shape
MOST_UNSETTLED_FALL = 1e3  # a search that stops so low has not come near the peak


def posterior_density(values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """A histogram of the bulk of a weighted sample: its edges, and the density between them."""
    levels = special.ndtr(np.linspace(-3.2, 3.2, 41))
    edges = weighted_quantile(values, weights, levels)
    return edges, np.diff(levels) / np.diff(edges)


@np.errstate(all="ignore")
def posterior(estimate: Estimate, probability: float, percentile: Belief, shape: Belief) -> Draws:
    family, z = estimate.family, float(estimate.family.standard.quantile(np.array(probability)))
    fitted = float(estimate.lifetime.values_at(np.array([probability]))[0])
    origin = float(np.log(fitted)) if fitted > 0 else percentile.centre
    unit = estimate.sigma if family.logarithmic else min(estimate.sigma / np.exp(origin), 1.0)

    def position(theta: Floats, which: Ints) -> Floats:
        y = family.transform(np.exp(origin + unit * theta[POSITION]))
        return np.asarray(z - (y - estimate.reference) * np.exp(-theta[LOG_SIGMA]))

    objective: Objective = Substituted(estimate.objective, position)
    space = estimate.space
    for axis, (prior, low, high) in (
        (POSITION, percentile.on(origin, unit)),
        (LOG_SIGMA, shape.on(0.0, -1.0)),
    ):
        if axis in space.free:
            objective = WithPrior(objective, axis, prior)
            space = space.bounded(axis, low, high) if np.isfinite(low) else space
    start = np.array([[0.0], estimate.theta[LOG_SIGMA]])
    best = maximize(objective, start, space)
    fall = estimate.log_likelihood - best.value[0]
    if not fall < (MOST_FALL if best.converged[0] else MOST_UNSETTLED_FALL):
        raise NoEstimateError("the data rule out everything that it allows")
    grid = likelihood_grid(
        objective, best.theta, space, [(axis, POINTS) for axis in space.free[::-1]]
    )
    theta = np.stack([position(grid.theta, np.arange(0)), grid.theta[LOG_SIGMA]])
    return replace(grid, theta=theta)


@np.errstate(all="ignore")
def likelihood_contour(estimate: Estimate, relative: float) -> Floats:
    """A closed line of parameters whose likelihood is this share of the greatest.

    It is found by bisection along rays from the peak, so it is smooth however narrow the ridge.
    """
    angles = np.linspace(0, 2 * np.pi, RAYS, endpoint=False)
    rays = np.linalg.cholesky(estimate.covariance) @ np.stack([np.cos(angles), np.sin(angles)])
    height = estimate.objective.value(estimate.theta, ONE) + np.log(relative)
    near, far = np.full(RAYS, 0.05), np.full(RAYS, 50.0)  # standard errors
    for _ in range(15):
        middle = np.sqrt(near * far)
        inside = estimate.objective.value(estimate.theta + middle * rays, ONE.repeat(RAYS)) > height
        near, far = np.where(inside, middle, near), np.where(inside, far, middle)
    theta = estimate.theta + np.sqrt(near * far) * rays
    return np.hstack([theta, theta[:, :1]])
