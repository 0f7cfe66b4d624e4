"""Strengths that were rounded down to 0."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import riskpred
from riskpred.stats.families import FAMILIES
from riskpred.stats.fitting.estimate import ONE
from riskpred.strength.fit import Cut, fit_one
from riskpred.strength.samples import Samples

VALUES = np.array([0, 0, 2, 3, 5, 6, 8, 11, 14, 19, 25.0])


def fitted(family, above=None):
    ones = np.ones(len(VALUES))
    sample = Samples.of(VALUES, ones > 0, ones, 1.0).with_zeros_as_a_class()
    return fit_one(sample, Cut.at(sample, None, above), FAMILIES[family])[0]


def test_a_rounded_zero_is_a_class():
    config = {"data": pd.DataFrame({"value": VALUES}), "censor_above_quantile": None}
    with pytest.raises(riskpred.InputError, match=r"are rounded, say to what \(rounding\)"):
        riskpred.tail(config)
    (group,) = riskpred.tail(config | {"rounding": 1, "replicates": 20}).to_dict()["groups"]
    assert group["fit"]["parameters"]["shape"]["estimate"] == pytest.approx(0.864278, rel=1e-5)


def test_classes_under_a_cut_agree_with_scipy():
    kept = VALUES[VALUES <= 6]

    def minus_log_likelihood(p):
        law = stats.lognorm(p[1], scale=np.exp(p[0]))
        return -np.log(law.cdf(kept + 0.5) - law.cdf(kept - 0.5)).sum() - 5 * law.logsf(6.5)

    best = optimize.minimize(minus_log_likelihood, [2, 2], method="Nelder-Mead", tol=1e-9)
    estimate = fitted("lognormal", 0.5)
    found = (estimate.mu, estimate.sigma, -estimate.log_likelihood)
    assert found == pytest.approx((*best.x, best.fun), rel=1e-5)


@pytest.mark.parametrize("family", ["weibull", "frechet", "normal"])
def test_the_curvature_agrees_with_differences(family):
    estimate = fitted(family)
    theta, objective = estimate.theta + 0.2, estimate.objective
    _, gradient, hessian = objective.derivatives(theta, ONE)
    for i, step in enumerate(1e-5 * np.eye(2)[:, :, None]):
        up, down = (objective.derivatives(theta + x, ONE) for x in (step, -step))
        assert (up[0] - down[0]) / 2e-5 == pytest.approx(gradient[i], rel=1e-5)
        assert (up[1] - down[1]) / 2e-5 == pytest.approx(hessian[i], rel=1e-5)
