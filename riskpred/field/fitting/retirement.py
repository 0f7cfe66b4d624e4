"""Retirement estimated from a tracked sample: rows whose "failures" are retirements."""

import numpy as np
from scipy import special

from riskpred.errors import NoEstimateError
from riskpred.field.fitting.fit import Fit, fit_fleet
from riskpred.field.fitting.posterior import posterior
from riskpred.field.model.assumptions import Model, Retirement
from riskpred.field.model.fleet import Fleet, Kind, Rows
from riskpred.notices import NOWHERE, Remedy
from riskpred.stats.arrays import Floats, totals
from riskpred.stats.families import FAMILIES
from riskpred.stats.lifetime import LOG_SIGMA, POSITION

ASSUME_RETIREMENT = Remedy(
    "Or assume the retirement's mean and shape.",
    {"model.retirement.estimate": None},
    keys=("model.retirement.mean", "model.retirement.shape"),
)


def fit_retirement(rows: Rows, distribution: str) -> Retirement:
    """By maximum likelihood."""
    estimate = _fit(rows, distribution).estimate
    return Retirement(estimate.family, estimate.mu, estimate.sigma)


def retirement_draws(rows: Rows, distribution: str, uniforms: Floats) -> list[Retirement]:
    """One draw from the posterior for each column of uniforms[2, draw].

    The first row is the quantile of sigma, and the second that of mu given sigma. The map is
    continuous, so quadrature nodes serve as well as random numbers.
    """
    fit = _fit(rows, distribution)
    try:
        grid = posterior(fit)
    except NoEstimateError:
        raise _no_estimate("very different retirements fit the sample equally well") from None
    theta, weights = grid.lifetime.theta, grid.weights.upper
    scores = special.ndtri(np.clip(uniforms, 1e-12, 1 - 1e-12))

    # The grid has a row of positions for each sigma.
    log_sigmas, row = np.unique(theta[LOG_SIGMA], return_inverse=True)
    log_sigma = _quantiles(log_sigmas, totals(row, weights), scores[0])
    in_rows = np.array(
        [
            _quantiles(theta[POSITION, row == i], weights[row == i], scores[1])
            for i in range(len(log_sigmas))
        ]
    )
    position = [np.interp(x, log_sigmas, z) for x, z in zip(log_sigma, in_rows.T, strict=True)]
    drawn = fit.estimate.lifetime_at(np.array([position, log_sigma]))
    return [
        Retirement(fit.model.family, float(mu), float(sigma))
        for mu, sigma in zip(drawn.mu, np.exp(log_sigma), strict=True)
    ]


def _fit(rows: Rows, distribution: str) -> Fit:
    if not rows.count[rows.failed].sum():
        raise _no_estimate("no unit of the sample has retired")
    # A retirement is seen when it happens, so the batches have no bearing.
    kind = np.where(rows.failed, Kind.FAILED, Kind.RUNNING)
    plain = Rows.of(kind, rows.lower, rows.upper, rows.count, entry=rows.entry)
    try:
        return fit_fleet(Fleet(plain), Model(FAMILIES[distribution]))
    except NoEstimateError as reason:
        raise _no_estimate(str(reason)) from None


def _no_estimate(reason: str) -> NoEstimateError:
    return NoEstimateError.about(
        NOWHERE,
        f"Retirement cannot be estimated: {reason}.",
        "Give a sample with units that retired at several ages, and those still in service.",
        ASSUME_RETIREMENT,
        code="no_retirement_estimate",
    )


def _quantiles(points: Floats, weights: Floats, scores: Floats) -> Floats:
    """At these normal scores, of a density whose cells are centred on increasing points."""
    if len(points) == 1:
        return np.full(len(scores), points[0])
    edges = np.concatenate([points[:1], (points[1:] + points[:-1]) / 2, points[-1:]])
    below = np.append(0.0, np.cumsum(weights)) / weights.sum()
    return np.asarray(np.interp(scores, special.ndtri(np.clip(below, 1e-13, 1 - 1e-13)), edges))
