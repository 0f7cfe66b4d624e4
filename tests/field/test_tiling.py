"""The tiled likelihood against the exact one, on simulated fleets with an estimated fraction."""

from dataclasses import replace

import numpy as np
import pytest

from riskpred.field.fitting.fit import fit_fleet
from riskpred.field.fitting.posterior import refit
from riskpred.field.model.assumptions import Model, Pmf, Retirement
from riskpred.field.model.fleet import Fleet, Kind, Rows
from riskpred.stats.families import FAMILIES

# The family, the share that can fail, their scale, and whether failure ages are exact
CASES = [("weibull", 0.03, 12, False), ("weibull", 1, 400, True), ("lognormal", 0.6, 15, False)]


@pytest.fixture(scope="module", params=CASES, ids=str)
def fit(request):
    family, fraction, scale, exact = request.param
    random, ages = np.random.default_rng(3), np.linspace(2, 40, 160)
    units = 5 if fraction == 0.6 else 80
    life = scale * random.weibull(1.5, (units, len(ages)))
    failed = (life < ages - 1) & (random.random(life.shape) < fraction)
    lower = life[failed] if exact else np.floor(life[failed])
    batch_age = np.broadcast_to(ages, life.shape)[failed]
    rows = Rows.join(
        Rows.of(Kind.FAILED, lower, lower + (not exact), 1, batch_age=batch_age),
        Rows.of(Kind.RUNNING, ages, ages, units + 1 - failed.sum(axis=0)),
    )
    model = Model(
        family=FAMILIES[family],
        retirement=Retirement(FAMILIES["weibull"], np.log(90), 1 / 1.5),
        delay=Pmf.of(np.array([0.0, 1.0]), np.array([0.7, 0.3])),
        defective_fraction=None,
    )
    return fit_fleet(Fleet(rows), model)


def test_values_and_derivatives_under_random_weights(fit):
    random, which = np.random.default_rng(1), np.arange(60)
    weights = random.gamma(fit.likelihood.counts, size=(len(fit.likelihood.counts), 60))
    theta = fit.estimate.space.clip(fit.estimate.theta + 0.03 * random.normal(size=(3, 60)))
    theta[2, :3] = 0.0  # perhaps far more reports than the stand-ins were chosen for
    tiled, exact = fit.objective(weights), fit.likelihood.objective(weights)
    assert tiled.value(theta, which) == pytest.approx(exact.value(theta, which), abs=2e-5)
    assert any(fit.patch.tiles.values())
    pairs = zip(tiled.derivatives(theta, which), exact.derivatives(theta, which), strict=True)
    for ours, theirs in pairs:
        assert ours == pytest.approx(theirs, rel=1e-4, abs=2e-3)


@pytest.mark.slow
def test_refits_and_the_fractions_interval(fit):
    ours, theirs = (refit(x, 40, seed=1) for x in (fit, replace(fit, patch=None)))
    ages = np.array([[10.0], [60.0]])
    assert ours.failed == theirs.failed
    assert ours.lifetime.cdf(ages) == pytest.approx(theirs.lifetime.cdf(ages), rel=1e-4)
    exact = replace(fit.estimate, objective=fit.likelihood.objective())
    assert fit.estimate.log_fraction(0.95).profile == pytest.approx(
        exact.log_fraction(0.95).profile, abs=1e-5
    )
