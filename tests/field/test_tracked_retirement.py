"""Retirement from a tracked sample, against scipy's densities. The samples are simulated."""

import numpy as np
import pytest
from scipy import optimize, stats

from benchmarks import ranges_validation
from riskpred.errors import NoEstimateError
from riskpred.field.fitting.retirement import fit_retirement, retirement_draws
from riskpred.field.model.fleet import Kind, Rows


def sample(size):
    """Some exact ages, some to the year, some still in service; a third entered late."""
    rng = np.random.default_rng(1)
    life, entry = 90 * rng.weibull(1.8, size), rng.choice([0.0, 0.0, 24.0], size)
    life, entry = life[life > entry], entry[life > entry]
    retired, rough = life < 84, rng.random(len(life)) < 0.5
    lower = np.where(retired, np.where(rough, life // 12 * 12, life), 84.0)
    upper = np.where(retired & rough, lower + 12, lower)
    return Rows.of(np.where(retired, Kind.FAILED, Kind.RUNNING), lower, upper, 1, entry=entry)


def log_likelihood(rows, distribution, mu, log_sigma):
    scale, sigma = np.exp(mu)[..., None], np.exp(log_sigma)[..., None]
    law = stats.lognorm(sigma, scale=scale)
    if distribution == "weibull":
        law = stats.weibull_min(1 / sigma, scale=scale)
    between = law.sf(rows.lower) - law.sf(rows.upper)
    retired = np.where(rows.lower == rows.upper, law.pdf(rows.upper), between)
    chance = np.where(rows.failed, retired, law.sf(rows.upper)) / law.sf(rows.entry)
    return np.log(np.maximum(chance, 1e-300)).sum(axis=-1)


@pytest.mark.parametrize("distribution", ["weibull", "lognormal"])
def test_the_fit_is_the_peak_of_the_likelihood(distribution):
    rows = sample(120)
    peak = optimize.minimize(lambda x: -log_likelihood(rows, distribution, *x), [4.5, -0.5]).x
    found = fit_retirement(rows, distribution)
    assert [found.mu, np.log(found.sigma)] == pytest.approx(peak, abs=1e-4)


def test_draws_have_the_posterior_moments():
    rows = sample(120)
    mu, log_sigma = (x.ravel() for x in np.mgrid[4:5.3:60j, -1.4:0.2:60j])
    logs = log_likelihood(rows, "weibull", mu, log_sigma) - log_sigma  # flat in mu / sigma
    weights = np.exp(logs - logs.max())
    drawn = retirement_draws(rows, "weibull", stats.qmc.Sobol(2, seed=0).random(1024).T)
    found = np.array([[x.mu, np.log(x.sigma)] for x in drawn]).T
    expected = np.average([mu, log_sigma], axis=1, weights=weights)
    assert found.mean(axis=1) == pytest.approx(expected, abs=0.003)
    assert np.cov(found) == pytest.approx(
        np.cov([mu, log_sigma], aweights=weights, ddof=0), rel=0.05
    )


@pytest.mark.parametrize("kinds", [[Kind.RUNNING] * 2, [Kind.FAILED] * 2])
def test_a_sample_that_says_too_little_gets_a_remedy(kinds):
    with pytest.raises(NoEstimateError, match=r"Retirement cannot be estimated.*several ages"):
        fit_retirement(Rows.of(kinds, 10, 10, 5), "weibull")


@pytest.mark.parametrize("design", ranges_validation.SCALES)
@pytest.mark.slow
def test_the_interval_is_that_of_a_separate_posterior(design):
    data = ranges_validation.simulated(0, ranges_validation.SCALES[design], mean=95, shape=1.7)
    found = ranges_validation.interval(ranges_validation.Study(design, "tracked", None, 1), *data)
    assert found == pytest.approx(ranges_validation.reference(*data), rel=0.04, abs=1)
