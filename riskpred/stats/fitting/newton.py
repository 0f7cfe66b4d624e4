"""The batched fitter: Newton's method on many parameter vectors at once.

Parameters are held as theta[parameter, problem], so that every operation runs along the problems.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from riskpred.stats.arrays import Bools, Derivatives, Floats, Ints

# --------------------------------------------------------------------------------------------------
# A model's parameters: their names, their bounds, and which of them vary.

# Every location-scale model starts with these two. Any other parameter is found by its name.
LOCATION_SCALE = ("position", "log_sigma")
LOG_FRACTION = "log_defective_fraction"
UNBOUNDED = (-np.inf, np.inf)
Bounds = tuple[float, float]


@dataclass(frozen=True)
class Space:
    """Each name is one axis of theta[parameter, problem]."""

    names: tuple[str, ...]
    free: tuple[int, ...]
    lower: Floats
    upper: Floats

    @classmethod
    def location_scale(
        cls, log_sigma: Bounds, others: Mapping[str, Bounds] | None = None
    ) -> "Space":
        """A parameter whose two bounds are equal is fixed."""
        bounds = dict(zip(LOCATION_SCALE, (UNBOUNDED, log_sigma), strict=True)) | dict(others or {})
        lower = np.array([low for low, _ in bounds.values()])
        upper = np.array([high for _, high in bounds.values()])
        return cls(tuple(bounds), tuple(np.flatnonzero(lower != upper).tolist()), lower, upper)

    def axis(self, name: str) -> int | None:
        """The parameter's place in theta; None if the model has no such parameter."""
        return self.names.index(name) if name in self.names else None

    def without(self, axis: int) -> "Space":
        return replace(self, free=tuple(i for i in self.free if i != axis))

    def bounded(self, axis: int, lower: float, upper: float) -> "Space":
        lowers, uppers = self.lower.copy(), self.upper.copy()
        lowers[axis], uppers[axis] = lower, upper
        return replace(self, lower=lowers, upper=uppers)

    def clip(self, theta: Floats) -> Floats:
        return np.minimum(np.maximum(theta, self.lower[:, None]), self.upper[:, None])

    def fractions(self, theta: Floats, assumed: float) -> Floats:
        """Each problem's defective fraction: its own if that is a parameter, else as assumed."""
        axis = self.axis(LOG_FRACTION)
        if axis is None:
            return np.full(theta.shape[1], assumed)
        share: Floats = np.exp(theta[axis])
        return share


# --------------------------------------------------------------------------------------------------
# The batched fitter: Newton's method on many parameter vectors at once.

MAX_STEPS = 200
# On a plateau the gain vanishes while Newton's step stays near 1. That is not convergence.
SETTLED_STEP = 0.1


class Objective(Protocol):
    """A log-likelihood. `which` says to which problem each column of theta belongs."""

    def value(self, theta: Floats, which: Ints) -> Floats: ...

    def derivatives(self, theta: Floats, which: Ints) -> Derivatives: ...


@dataclass(frozen=True)
class Maximum:
    theta: Floats
    value: Floats
    converged: Bools  # the gradient vanishes, or points past a bound, and the curvature is right


@np.errstate(all="ignore")
def maximize(
    objective: Objective,
    start: Floats,
    space: Space,
    which: Ints | None = None,
    tolerance: float = 1e-10,
) -> Maximum:
    """Climb from each column of `start` until Newton's step promises less than `tolerance`."""
    theta = space.clip(start)
    size = theta.shape[1]
    which = np.arange(size) if which is None else which
    if not space.free:
        value = objective.value(theta, which)
        return Maximum(theta, np.where(np.isnan(value), -np.inf, value), np.isfinite(value))

    free = list(space.free)
    result = Maximum(theta.copy(), np.full(size, -np.inf), np.zeros(size, dtype=bool))
    active, radius = np.arange(size), np.full(size, 2.0)
    value, gradient, hessian = _evaluate(objective, theta, which, free)
    for steps_left in reversed(range(MAX_STEPS)):
        step, definite = _step(theta[free], gradient, hessian, space)
        gain = 0.5 * (gradient * step).sum(axis=0)
        length = np.abs(step).max(axis=0)
        level = gain < tolerance
        done = level | ~np.isfinite(value + gain) | (radius < 1e-12) | (steps_left == 0)
        if done.any():
            settled = level & definite & (length < SETTLED_STEP) & np.isfinite(value)
            theta[free] += np.where(settled, step, 0.0)
            finished = active[done]
            result.theta[:, finished] = space.clip(theta[:, done])
            result.value[finished] = (value + np.where(settled, gain, 0.0))[done]
            result.converged[finished] = settled[done]
            if done.all():
                break
            active, radius, value, length = (a[~done] for a in (active, radius, value, length))
            theta, gradient, hessian, step = (
                a[..., ~done] for a in (theta, gradient, hessian, step)
            )
        taken = np.minimum(length, radius)
        trial = theta.copy()
        trial[free] += step * (taken / length)
        trial = space.clip(trial)
        new = _evaluate(objective, trial, which[active], free)
        better = new[0] >= value - 1e-13 * np.abs(value)
        radius = np.where(better, np.maximum(radius, 2 * taken), taken / 4)
        theta = np.where(better, trial, theta)
        value, gradient, hessian = (
            np.where(better, fresh, old)
            for fresh, old in zip(new, (value, gradient, hessian), strict=True)
        )
    return result


def _evaluate(objective: Objective, theta: Floats, which: Ints, free: Sequence[int]) -> Derivatives:
    value, gradient, hessian = objective.derivatives(theta, which)
    gradient, hessian = gradient[free], hessian[free][:, free]
    usable = np.isfinite(value + gradient.sum(axis=0) + hessian.sum(axis=(0, 1)))
    return np.where(usable, value, -np.inf), gradient, hessian


def _step(theta: Floats, gradient: Floats, hessian: Floats, space: Space) -> tuple[Floats, Bools]:
    """Newton's step, holding still any parameter that it would push past its bound."""
    free = list(space.free)
    at_lower, at_upper = theta <= space.lower[free, None], theta >= space.upper[free, None]
    if not (at_lower.any() or at_upper.any()):
        return solve_ascent(-hessian, gradient)
    held = (at_lower & (gradient < 0)) | (at_upper & (gradient > 0))
    identity = np.eye(len(free))[:, :, None]
    for _ in range(2):
        information = np.where(held[:, None] | held[None, :], identity, -hessian)
        step, definite = solve_ascent(information, np.where(held, 0.0, gradient))
        held = held | (at_lower & (step < 0)) | (at_upper & (step > 0))
    return step, definite


def solve_ascent(information: Floats, gradient: Floats) -> tuple[Floats, Bools]:
    """Solve information @ step = gradient, and say where the matrix is positive definite.

    A pivot of the wrong sign is flipped, so the step always leads uphill. Elimination is written
    out because LAPACK's cost for each tiny matrix would exceed that of the likelihood.
    """
    matrix, step = information.copy(), gradient.copy()
    size = len(step)
    definite = np.ones(step.shape[1], dtype=bool)
    for i in range(size):
        floor = 1e-12 * np.abs(information[i, i]) + 1e-100
        definite &= matrix[i, i] > floor
        matrix[i, i] = np.maximum(np.abs(matrix[i, i]), floor)
        for j in range(i + 1, size):
            factor = matrix[j, i] / matrix[i, i]
            matrix[j, i + 1 :] -= factor * matrix[i, i + 1 :]
            step[j] -= factor * step[i]
    for i in reversed(range(size)):
        for j in range(i + 1, size):
            step[i] -= matrix[i, j] * step[j]
        step[i] /= matrix[i, i]
    return step, definite
