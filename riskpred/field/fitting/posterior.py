"""The error of a steady fit: its posterior on a grid, and the random-weight bootstrap."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from riskpred.errors import NoEstimateError
from riskpred.field.fitting.fit import NO_PRIORS, Fit, Priors, ZeroFailureBound
from riskpred.notices import NOWHERE, Remedy
from riskpred.stats.arrays import Floats, chunks
from riskpred.stats.counts.mixture import Weights
from riskpred.stats.fitting.grid import GOLDEN, Draws, likelihood_grid
from riskpred.stats.fitting.newton import LOG_FRACTION, Objective, Space, maximize
from riskpred.stats.fitting.prior import WithPrior
from riskpred.stats.fitting.surrogate import Patch
from riskpred.stats.lifetime import LOG_SIGMA, POSITION, Lifetime

# --------------------------------------------------------------------------------------------------
# The steady model's posterior: a grid of parameters, weighted by the likelihood.

SHAPE_RANGE = (0.02, 50.0)
SHAPE_MARGIN = 5.0
NONE_LEFT = 1e-4  # as a share of the units that can fail


@dataclass(frozen=True)
class Posterior:
    lifetime: Lifetime
    weights: Weights
    log_evidence: float
    shapes: tuple[float, float] | None = None  # the prior's range; None if the shape is fixed

    def thinned(self, size: int, turn: int) -> "Posterior":
        """At most so many draws, picked at even steps of weight."""
        if len(self.lifetime) <= size:
            return self
        # By the weight's root, which keeps more of the tails
        chance = np.sqrt(np.mean(self.weights.sets, axis=0))
        levels = (np.arange(size) + (0.5 + turn * GOLDEN) % 1) / size * chance.sum()
        kept, counts = np.unique(np.searchsorted(np.cumsum(chance), levels), return_counts=True)
        sets = (weights[kept] * counts / chance[kept] for weights in self.weights.sets)
        return replace(self, lifetime=self.lifetime[kept], weights=Weights.scaled(*sets))

    def narrowed(self) -> list[Weights]:
        """The weights with the least shape doubled, and the greatest halved, where that matters."""
        if self.shapes is None:
            return []
        shape = self.lifetime.shape
        return [
            self.weights.within(inside)
            for inside in (shape >= 2 * self.shapes[0], shape <= self.shapes[1] / 2)
            if self.weights.upper @ inside < 0.999
        ]


@np.errstate(all="ignore")
def posterior(fit: Fit, priors: Priors = NO_PRIORS, node: int | None = None) -> Posterior:
    """`priors` are those that the fit was made under. One `node` of many has a coarse grid."""
    estimate = fit.estimate
    objective, space, shapes = estimate.objective, estimate.space, None
    fraction_axis = None if priors.fraction else space.axis(LOG_FRACTION)
    if LOG_SIGMA in space.free and not priors.shape:
        shape = 1 / estimate.sigma
        shapes = (
            min(SHAPE_RANGE[0], shape / SHAPE_MARGIN),
            max(SHAPE_RANGE[1], shape * SHAPE_MARGIN),
        )
        space = space.bounded(LOG_SIGMA, -np.log(shapes[1]), -np.log(shapes[0]))
    else:
        objective = WithPrior(objective, POSITION, half_slope)
    if fraction_axis is not None:  # midway between the two ends' priors: one grid serves both
        objective = WithPrior(objective, fraction_axis, half_slope)
    peak = estimate.theta
    if priors or node is not None:
        # A range's tail may allow that all who can fail have done so. Beyond that the likelihood
        # is level, so the prior must end.
        latest = float(estimate.family.standard.upper_quantile(np.array(NONE_LEFT)))
        space = space.bounded(POSITION, -np.inf, max(latest, peak[POSITION, 0] + 1))
    if objective is not estimate.objective:
        peak = maximize(objective, peak, space).theta
    grid = _grid(objective, peak, space, fit.fleet.reports, node)
    # The position's prior is improper. As a ratio to its value at the peak, it favours no node.
    log_evidence = grid.log_evidence - (0.0 if shapes else peak[POSITION, 0] / 2)
    weights = Weights((grid.weights,))
    if fraction_axis is not None:
        root = np.exp(grid.theta[fraction_axis] / 2)
        weights = Weights.scaled(grid.weights / root, grid.weights * root)
    return Posterior(estimate.lifetime_at(grid.theta), weights, log_evidence, shapes)


@np.errstate(all="ignore")
def posterior_with_no_failures(bound: ZeroFailureBound, node: int | None = None) -> Posterior:
    """The prior is flat in the share that fails by the oldest age."""
    standard, likelihood = bound.model.standard, bound.likelihood
    objective = WithPrior(
        likelihood.objective(),
        POSITION,
        lambda z: (standard.log_pdf(z), standard.score(z), standard.score_slope(z)),
    )
    peak = maximize(objective, bound.theta_at(min(bound.position, 0.0)), likelihood.space).theta
    grid = _grid(objective, peak, likelihood.space, 0, node)
    return Posterior(likelihood.lifetime(grid.theta), Weights((grid.weights,)), grid.log_evidence)


def _axes(space: Space, reports: int) -> list[tuple[int, int]]:
    """Each free axis with its number of points, from the outside in."""
    fraction_axis = space.axis(LOG_FRACTION)
    if LOG_SIGMA not in space.free:
        if fraction_axis is None:
            return [(POSITION, 600)]
        return [(fraction_axis, 28), (POSITION, 40)]
    # Few failures give long tails, and forecasts that swing widely from one shape to the next.
    rows = 56 if reports >= 20 else 112
    if fraction_axis is None:
        return [(LOG_SIGMA, rows), (POSITION, 20)]
    return [(fraction_axis, 28), (LOG_SIGMA, rows // 3), (POSITION, 12)]


def _coarse_axes(space: Space, reports: int) -> list[tuple[int, int]]:
    points = {POSITION: 10, LOG_SIGMA: 14 if reports >= 20 else 28}
    if len(space.free) == 1:
        return [(POSITION, 100)]
    if len(space.free) == 3:
        points = {POSITION: 7, LOG_SIGMA: 8 if reports >= 20 else 16}
    return [(axis, points.get(axis, 10)) for axis in reversed(space.free)]


def _grid(
    objective: Objective, peak: Floats, space: Space, reports: int, node: int | None
) -> Draws:
    axes = _axes(space, reports) if node is None else _coarse_axes(space, reports)
    grid = likelihood_grid(objective, peak, space, axes, node or 0)
    if not np.isfinite(grid.weights).all() or np.abs(grid.theta[POSITION]).max() > 1e9:
        raise NoEstimateError.about(
            NOWHERE,
            "These data support no interval: the likelihood stays level as failures are taken to "
            "come ever sooner.",
            "Give finer failure ages.",
            Remedy("Or change what is assumed of failures.", keys=("model.failure",)),
            code="no_interval",
        )
    return grid


def half_slope(x: Floats) -> tuple[Floats, float, float]:
    """The log of the prior e^(x/2), with its derivatives."""
    return x / 2, 0.5, 0.0


# --------------------------------------------------------------------------------------------------
# The random-weight bootstrap: refits with an Exp(1) weight on every unit.

MOST_AT_ONCE = 2500
MOST_GROUPS = 5000
MOST_WEIGHTS = 8_000_000
MOST_TERMS = 30_000  # of reports; with more, the refits are normal to well within their own noise


@dataclass(frozen=True)
class Replicates:
    lifetime: Lifetime  # a refit that did not converge stays where it ended, near its limit
    failed: int
    uniforms: Floats  # increasing; one for each replicate, shared by all horizons


def refit(
    fit: Fit, replicates: int, seed: int, advance: Callable[[float], None] | None = None
) -> Replicates:
    """The weights depend on the data and the seed alone, so models can be compared on them."""
    groups, space = fit.likelihood.terms.groups, fit.estimate.space
    # Separate streams: a model can move units between batches, but leaves the failures alone.
    streams = np.random.default_rng(seed).spawn(3)
    # One weight for each distinct term has the same distribution, and in big data is far cheaper.
    by_term = len(groups) > MOST_GROUPS and not groups.entry.any()
    counts = fit.likelihood.counts[:, 0] if by_term else groups.count
    reports = fit.likelihood.terms.reports if by_term else int(groups.failed.sum())
    if by_term and reports > MOST_TERMS and isinstance(fit.patch, Patch):
        theta = _normal_refits(fit, fit.patch, replicates, streams[0])
        if advance:
            advance(1.0)
        return Replicates(fit.estimate.lifetime_at(theta), 0, _uniforms(replicates, streams[2]))
    parts, failed = [], 0
    for part in chunks(replicates, min(MOST_AT_ONCE, MOST_WEIGHTS // len(counts))):
        size = part.stop - part.start
        weights = np.empty((len(counts), size))
        _gammas(streams[0], counts[:reports], weights[:reports])
        _gammas(streams[1], counts[reports:], weights[reports:])
        start = np.repeat(fit.estimate.theta, size, axis=1)
        weights = weights if by_term else fit.likelihood.terms.tally(weights)
        best = maximize(fit.objective(weights), start, space, tolerance=1e-6)
        settled = best.converged
        if LOG_SIGMA in space.free:
            log_sigma = best.theta[LOG_SIGMA]
            settled &= (log_sigma > space.lower[LOG_SIGMA]) & (log_sigma < space.upper[LOG_SIGMA])
        parts.append(best.theta)
        failed += int((~settled).sum())
        if advance:
            advance(size / replicates)
    uniforms = _uniforms(replicates, streams[2])
    return Replicates(fit.estimate.lifetime_at(np.hstack(parts)), failed, uniforms)


def _uniforms(replicates: int, generator: np.random.Generator) -> Floats:
    """Replicates are exchangeable, so they may take stratified uniforms in order."""
    return (np.arange(replicates) + generator.random(replicates)) / replicates


def _normal_refits(fit: Fit, patch: Patch, size: int, generator: np.random.Generator) -> Floats:
    """One Newton step on the weighted score, whose variance is the units' sum of squares."""
    estimate, steps = fit.estimate, np.diag(1e-3 * patch.half_width[:, 0])
    above, below = (fit.likelihood.logs(estimate.theta + x) for x in (steps, -steps))
    scores = (above - below) / (2 * np.diag(steps))
    spread = estimate.covariance @ (scores.T @ (fit.likelihood.counts * scores))
    moves = generator.multivariate_normal(np.zeros(2), spread @ estimate.covariance, size)
    return np.asarray(estimate.theta + moves.T)


def _gammas(generator: np.random.Generator, counts: Floats, out: Floats) -> None:
    """A group of n alike units takes one Gamma(n) weight, the sum of theirs."""
    generator.standard_exponential(out=out)
    several = np.flatnonzero(counts > 1)
    out[several] = generator.standard_gamma(counts[several, None], (len(several), out.shape[1]))
