"""The random-weight bootstrap: refits with an Exp(1) weight on every unit."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from riskpred.field.fit import Fit
from riskpred.stats.arrays import Floats, chunks
from riskpred.stats.location_scale import LOG_SIGMA
from riskpred.stats.newton import maximize

MOST_AT_ONCE = 2500
MOST_WEIGHTS = 8_000_000


@dataclass(frozen=True)
class Replicates:
    theta: Floats  # a refit that did not converge stays where it ended, near its limit
    failed: int
    uniforms: Floats  # increasing; one for each replicate, shared by all horizons


def refit(
    fit: Fit, replicates: int, seed: int, advance: Callable[[float], None] | None = None
) -> Replicates:
    """The weights depend on the data and the seed alone, so models can be compared on them."""
    groups, space = fit.likelihood.groups, fit.estimate.space
    # Separate streams: a model can move units between batches, but leaves the failures alone.
    streams = np.random.default_rng(seed).spawn(3)
    reports = int(groups.failed.sum())
    parts, failed = [], 0
    for part in chunks(replicates, min(MOST_AT_ONCE, MOST_WEIGHTS // len(groups))):
        size = part.stop - part.start
        weights = np.empty((len(groups), size))
        _gammas(streams[0], groups.count[:reports], weights[:reports])
        _gammas(streams[1], groups.count[reports:], weights[reports:])
        start = np.repeat(fit.estimate.theta, size, axis=1)
        best = maximize(fit.objective(fit.likelihood.tally(weights)), start, space, tolerance=1e-6)
        settled = best.converged
        if LOG_SIGMA in space.free:
            log_sigma = best.theta[LOG_SIGMA]
            settled &= (log_sigma > space.lower[LOG_SIGMA]) & (log_sigma < space.upper[LOG_SIGMA])
        parts.append(best.theta)
        failed += int((~settled).sum())
        if advance:
            advance(size / replicates)
    # Replicates are exchangeable, so they may take stratified uniforms in order.
    uniforms = (np.arange(replicates) + streams[2].random(replicates)) / replicates
    return Replicates(np.hstack(parts), failed, uniforms)


def _gammas(generator: np.random.Generator, counts: Floats, out: Floats) -> None:
    """A group of n alike units takes one Gamma(n) weight, the sum of theirs."""
    generator.standard_exponential(out=out)
    several = np.flatnonzero(counts > 1)
    out[several] = generator.standard_gamma(counts[several, None], (len(several), out.shape[1]))
