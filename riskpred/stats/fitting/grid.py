"""A parameter grid that follows the likelihood, for integrating over it without random numbers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskpred.errors import NoEstimateError
from riskpred.notices import NOWHERE
from riskpred.stats.arrays import Floats
from riskpred.stats.fitting.newton import Objective, Space
from riskpred.stats.fitting.profile import follow, limits

# --------------------------------------------------------------------------------------------------
# Weighted parameter vectors that stand for a posterior, however they were found.


@dataclass(frozen=True)
class Draws:
    theta: Floats  # [parameter, draw], for any number of parameters
    weights: Floats  # sum to 1
    # The log of the integral of likelihood times prior. It weighs models that share their prior.
    log_evidence: float


# --------------------------------------------------------------------------------------------------
# A parameter grid that follows the likelihood, for integrating over it without random numbers.

DEPTH = 13.0  # the edges lie where the density is e^-13 of its peak
GOLDEN = (np.sqrt(5) - 1) / 2


@np.errstate(all="ignore")
def likelihood_grid(
    objective: Objective,
    peak: Floats,
    space: Space,
    axes: Sequence[tuple[int, int]],
    turn: int = 0,
) -> Draws:
    """Points and weights for exp(objective), given (axis, number of points) from the outside in.

    Each axis is laid out between the limits of its own profile, given the axes before it. So the
    grid bends and stretches with the likelihood, and its edges carry no weight. Coarse grids
    that will be mixed each take another `turn`, and so fill in between each other's points.
    """
    theta = peak
    floor = float(objective.value(peak, np.zeros(1, dtype=np.int64))[0]) - DEPTH
    volume = np.ones(1)
    for axis, points in axes:
        rows = np.arange(theta.shape[1])
        lower, upper = limits(objective, theta, space, axis, floor, tolerance=0.15)
        # Staggered rows spread the points evenly in every direction. Against a bound the
        # density is cut short, and only the midpoint rule stays accurate.
        cut_short = (lower <= space.lower[axis]) | (upper >= space.upper[axis])
        shift = np.where(cut_short, 0.5, (0.5 + (rows + turn) * GOLDEN) % 1)
        spacing = (upper - lower) / points
        places = (lower + spacing * (np.arange(points)[:, None] + shift)).T.ravel()
        theta = follow(objective, theta, space, axis, places)
        value = objective.value(theta, np.arange(len(places)))
        kept = value > floor
        if not kept.any():  # the limits ran off so far that every point missed the peak
            raise NoEstimateError.about(
                NOWHERE,
                "These data support no interval: the likelihood stays level over too wide a range.",
                "Give finer ages or values, or assume less.",
                code="no_interval",
            )
        theta, value, space = theta[:, kept], value[kept], space.without(axis)
        volume = np.repeat(volume * spacing, points)[kept]
    weights = volume * np.exp(value - value.max())
    return Draws(theta, weights / weights.sum(), float(value.max() + np.log(weights.sum())))
