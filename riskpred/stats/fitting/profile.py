"""Profile likelihood: where it falls to a given height, and whether it has a peak at all."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from riskpred.stats.arrays import Derivatives, Floats, Ints
from riskpred.stats.fitting.newton import Objective, Space, maximize, solve_ascent
from riskpred.stats.lifetime import LOG_SIGMA, POSITION


def interval_drop(level: float) -> float:
    """How far the log-likelihood falls at the ends of a two-sided interval."""
    return float(special.ndtri((1 + level) / 2)) ** 2 / 2


@np.errstate(all="ignore")
def ridge(
    objective: Objective, theta: Floats, which: Ints, space: Space, axis: int
) -> tuple[Floats, Floats, Floats]:
    """At points on the profile's ridge: their value, the ridge's tangent, and its curvature."""
    value, _, hessian = objective.derivatives(theta, which)
    tangent = np.zeros_like(theta)
    tangent[axis] = 1.0
    if rest := list(space.without(axis).free):
        lean, definite = solve_ascent(-hessian[rest][:, rest], hessian[rest, axis])
        tangent[rest] = np.where(definite & np.isfinite(lean).all(axis=0), lean, 0.0)
    return value, tangent, -(hessian[axis] * tangent).sum(axis=0)


@np.errstate(all="ignore")
def follow(objective: Objective, peaks: Floats, space: Space, axis: int, places: Floats) -> Floats:
    """The ridge at the given places along `axis`, an equal run of them for each peak."""
    run = len(places) // peaks.shape[1]
    straight, inner = np.repeat(peaks, run, axis=1), space.without(axis)
    distance = places - straight[axis]
    straight[axis] = places
    if not inner.free:
        return straight
    tangent = ridge(objective, peaks, np.zeros(peaks.shape[1], dtype=np.int64), space, axis)[1]
    tangent[axis] = 0.0
    along = inner.clip(straight + np.repeat(tangent, run, axis=1) * distance)
    # The tangent is the better start, except where the ridge has bent away from it.
    which = np.zeros(len(places), dtype=np.int64)
    start = np.where(
        objective.value(along, which) > objective.value(straight, which), along, straight
    )
    return maximize(objective, start, inner, which, 1e-4).theta


@np.errstate(all="ignore")
def limits(
    objective: Objective,
    peak: Floats,
    space: Space,
    axis: int,
    floor: float | Floats,
    tolerance: float = 1e-6,
) -> Floats:
    """Where the profile along `axis` falls to `floor` on each side of each peak, as [2, problem].

    A side on which it never falls that far gives the bound of the space. The search is for a root
    of sqrt(fall), which is nearly straight; `tolerance` is on that scale.
    """
    size = peak.shape[1]
    top, tangent, curvature = ridge(objective, peak, np.arange(size), space, axis)
    which = np.tile(np.arange(size), 2)
    side = np.repeat([-1.0, 1.0], size)
    origin, inner, tangent, top = peak[axis, which], peak[:, which], tangent[:, which], top[which]
    goal = np.sqrt(np.maximum(top - np.broadcast_to(floor, size)[which], 0.0))
    room = np.where(side < 0, origin - space.lower[axis], space.upper[axis] - origin)
    # Distances from the peak: `near` is known to be inside, `far` outside.
    near, far = np.zeros(2 * size), np.full(2 * size, np.inf)
    last, last_root = np.zeros(2 * size), np.zeros(2 * size)
    guess = goal * np.sqrt(2 / np.maximum(np.nan_to_num(curvature[which]), 1.0))
    trial = np.minimum(guess, room)
    active = np.flatnonzero(trial > 0)
    for _ in range(80):
        if not len(active):
            break
        a, here = active, trial[active]
        start = inner[:, a] + tangent[:, a] * side[a] * (here - near[a])
        best = maximize(objective, start, space.without(axis), which[a], tolerance / 100)
        root = np.sqrt(np.maximum(top[a] - best.value, 0.0))
        inside = root < goal[a]
        moved = a[inside & (here > near[a])]
        chord = best.theta[:, inside & (here > near[a])] - inner[:, moved]
        tangent[:, moved] = chord / (side[moved] * (trial[moved] - near[moved]))
        inner[:, moved] += chord
        near[a], far[a] = np.where(inside, here, near[a]), np.where(inside, far[a], here)
        # A bracket that closes on no root came from a poor start at `far`: open it again.
        closed = far[a] - near[a] <= 1e-9 * here
        far[a[closed & inside]] = np.inf
        secant = here + (goal[a] - root) * (here - last[a]) / (root - last_root[a])
        fallback = np.where(np.isfinite(far[a]), (near[a] + far[a]) / 2, 2 * here)
        usable = (secant > near[a]) & (secant < np.minimum(far[a], 2 * here))
        last[a], last_root[a] = here, root
        done = (np.abs(root - goal[a]) < tolerance) | (near[a] >= room[a]) | (closed & ~inside)
        following = np.where(usable, secant, np.where(done, here, fallback))
        trial[a] = np.minimum(following, room[a])
        active = a[~done]
    bound = np.where(side < 0, space.lower[axis], space.upper[axis])
    return np.asarray(np.where(trial >= room, bound, origin + side * trial).reshape(2, size))


@np.errstate(all="ignore")
def distant_peak(objective: Objective, peak: Floats, space: Space) -> Floats | None:
    """A point at least as likely as `peak` at a far larger or smaller sigma, if there is one.

    The profile is followed outwards until it has clearly fallen. If it ends level or higher, the
    peak is not the maximum, and there may be none.
    """
    top, tangent, _ = ridge(objective, peak, np.zeros(1, dtype=np.int64), space, LOG_SIGMA)
    theta = np.repeat(peak, 2, axis=1)
    side = np.array([-1.0, 1.0])
    # Far out, z0 is linear in 1/sigma, so each start is extrapolated on that scale.
    lean = np.repeat(-tangent[POSITION] * np.exp(peak[LOG_SIGMA]), 2)
    for _ in range(10):
        start = theta.copy()
        start[LOG_SIGMA] += side * np.log(2.5)
        change = np.exp(-start[LOG_SIGMA]) - np.exp(-theta[LOG_SIGMA])
        start[POSITION] += lean * change
        open_space = space.without(LOG_SIGMA).bounded(LOG_SIGMA, -np.inf, np.inf)
        best = maximize(objective, start, open_space, np.zeros(len(side), dtype=np.int64), 1e-8)
        lean = (best.theta[POSITION] - theta[POSITION]) / change
        if (best.value > top + 1e-6).any():
            return best.theta[:, [int(np.argmax(best.value))]]
        going = best.value > top - 4.0
        if not going.any():
            return None
        theta, side, lean, value = best.theta[:, going], side[going], lean[going], best.value[going]
    return theta[:, [int(np.argmax(value))]] if (value > top - 1e-6).any() else None


@dataclass(frozen=True)
class Substituted:
    """An objective with another quantity in the place of z0, so that it can be profiled."""

    objective: Objective
    position: Callable[[Floats, Ints], Floats]  # z0, from the substituted parameters

    def value(self, theta: Floats, which: Ints) -> Floats:
        return self.objective.value(np.vstack([self.position(theta, which), theta[1:]]), which)

    def derivatives(self, theta: Floats, which: Ints) -> Derivatives:
        position, slope, curve = differentiate(lambda t: self.position(t, which), theta)
        value, gradient, hessian = self.objective.derivatives(
            np.vstack([position, theta[1:]]), which
        )
        jacobian = np.repeat(np.eye(len(theta))[:, :, None], theta.shape[1], axis=2)
        jacobian[POSITION] = slope
        outer = np.einsum("iab,ijb,jcb->acb", jacobian, hessian, jacobian)
        return value, np.einsum("iab,ib->ab", jacobian, gradient), outer + gradient[0] * curve


def differentiate(function: Callable[[Floats], Floats], theta: Floats) -> Derivatives:
    """Central differences of a cheap, smooth function of the parameters."""
    width = 3e-5
    steps = width * np.eye(len(theta))[:, :, None]
    value = function(theta)
    up = np.array([function(theta + step) for step in steps])
    down = np.array([function(theta - step) for step in steps])
    bend = up + down - 2 * value
    curve = np.zeros((len(theta), *up.shape))
    for i, step in enumerate(steps):
        curve[i, i] = bend[i]
        for j, other in enumerate(steps[:i]):
            both = function(theta + step + other) + function(theta - step - other) - 2 * value
            curve[i, j] = curve[j, i] = (both - bend[i] - bend[j]) / 2
    return value, (up - down) / (2 * width), curve / width**2
