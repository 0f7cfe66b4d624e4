"""The likelihood against plain quadrature, and its derivatives against finite differences."""

import numpy as np
import pytest
from oracle import FROZEN, Oracle

from riskpred.field.fitting.likelihood import Likelihood
from riskpred.field.model.assumptions import Model, Pmf, Retirement
from riskpred.field.model.fleet import Fleet, Kind, Rows
from riskpred.stats.families import FAMILIES
from riskpred.stats.fitting.estimate import ONE

DELAY = {0: 0.6, 1: 0.3, 4: 0.1}
FAILURES = [(0, 21, 40), (24.5, 25.5, 30), (27.5, 28.5, 30), (22, 22, 30), (37, 37, 40)]
RUNNING = [(30, 700), (40, 300)]
RETIREMENTS = [None, ("weibull", np.log(35), 1 / 1.5), ("lognormal", np.log(30), 0.4)]


def objective(family, retirement, **assumed):
    lower, upper, age = np.array(FAILURES).T
    ages, counts = np.array(RUNNING).T
    rows = Rows.join(
        Rows.of(Kind.FAILED, lower, upper, 1, batch_age=age),
        Rows.of(Kind.RUNNING, ages, ages, counts),
    )
    model = Model(
        family=FAMILIES[family],
        retirement=retirement and Retirement(FAMILIES[retirement[0]], *retirement[1:]),
        delay=Pmf.of(np.array(list(DELAY), float), np.array(list(DELAY.values()))),
        **assumed,
    )
    return Likelihood(Fleet(rows), model).objective()


def parameters(family, shape):
    """z at the oldest age, 40, and log sigma. A Fréchet has next to no mass below its bulk."""
    return np.array([[0.3 * shape if family == "frechet" else -2.0], [-np.log(shape)]])


def oracle(family, retirement, theta, **assumed):
    sigma = np.exp(theta[1, 0])
    failure = FROZEN[family](np.log(40) - theta[0, 0] * sigma, sigma)
    leaving = retirement and FROZEN[retirement[0]](*retirement[1:])
    return Oracle(failure, leaving, DELAY, **assumed).log_likelihood(FAILURES, RUNNING)


def check_derivatives(likelihood, theta):
    value, gradient, hessian = likelihood.derivatives(theta, ONE)
    assert value == pytest.approx(likelihood.value(theta, ONE), rel=1e-10)
    for i, step in enumerate(1e-5 * np.eye(len(theta))[:, :, None]):
        up, down = (likelihood.derivatives(theta + sign * step, ONE) for sign in (1, -1))
        assert gradient[i] == pytest.approx((up[0] - down[0]) / 2e-5, rel=1e-5, abs=1e-5)
        assert hessian[i] == pytest.approx((up[1] - down[1]) / 2e-5, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("shape", [0.2, 0.7, 3, 20])
@pytest.mark.parametrize("retirement", RETIREMENTS)
@pytest.mark.parametrize("family", FROZEN)
def test_value_gradient_and_hessian(family, retirement, shape):
    likelihood, theta = objective(family, retirement), parameters(family, shape)
    if family == "frechet" and shape == 20:
        theta[0] = 11.0
    assert likelihood.value(theta, ONE)[0] == pytest.approx(
        oracle(family, retirement, theta), rel=1e-8
    )
    check_derivatives(likelihood, theta)


def test_with_a_defective_fraction_a_reported_fraction_and_a_warranty():
    likelihood = objective(
        "weibull", RETIREMENTS[1], defective_fraction=None, reported_fraction=0.5, warranty=38
    )
    theta = np.array([[0.5], [-0.7], [np.log(0.02)]])
    expected = oracle("weibull", RETIREMENTS[1], theta, fraction=0.02, reported=0.5, warranty=38)
    assert likelihood.value(theta, ONE)[0] == pytest.approx(expected, rel=1e-8)
    check_derivatives(likelihood, theta)
