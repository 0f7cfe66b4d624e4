"""Named parameters, the evidence of a grid, and the scalar solver."""

import pickle

import numpy as np
import pytest
from scipy import stats

from riskpred.stats.families import FAMILIES
from riskpred.stats.fitting.estimate import Estimate
from riskpred.stats.fitting.grid import likelihood_grid
from riskpred.stats.fitting.newton import LOG_FRACTION, UNBOUNDED, Space
from riskpred.stats.interpolation import find_root

PEAK = np.array([[-2.0], [-0.5], [-0.7]])
ERRORS = np.array([[0.2], [0.1], [0.05]])


class Quadratic:
    """A log-likelihood of 0 at PEAK, with independent normal errors."""

    def value(self, theta, which):
        return -(((theta - PEAK) / ERRORS) ** 2).sum(axis=0) / 2

    def derivatives(self, theta, which):
        hessian = np.repeat(np.diag(-(ERRORS[:, 0] ** -2))[:, :, None], len(which), axis=2)
        return self.value(theta, which), (PEAK - theta) / ERRORS**2, hessian


def estimate_with(third):
    space = Space.location_scale((-9.0, 9.0), {third: UNBOUNDED})
    covariance = np.diag(ERRORS[:, 0] ** 2)
    return Estimate(FAMILIES["weibull"], Quadratic(), space, 0.0, PEAK, 0.0, covariance)


def test_a_coefficient_is_not_taken_for_the_defective_fraction():
    estimate = estimate_with("plant B")
    found = estimate.parameters(0.95)
    assert "defective_fraction" not in found and estimate.lifetime.fraction.tolist() == [1]
    assert found["plant B"].profile == pytest.approx(stats.norm(-0.7, 0.05).interval(0.95))


def test_the_defective_fraction_is_found_by_its_name():
    estimate = estimate_with(LOG_FRACTION)
    assert estimate.parameters(0.95)["defective_fraction"].estimate == pytest.approx(np.exp(-0.7))
    assert estimate.lifetime.cdf(np.array([1e9])) == pytest.approx([np.exp(-0.7)])


def test_a_grid_keeps_its_evidence():
    space = estimate_with("plant B").space
    grid = likelihood_grid(Quadratic(), PEAK, space, [(2, 20), (1, 20), (0, 20)])
    integral = np.prod(np.sqrt(2 * np.pi) * ERRORS)
    assert grid.log_evidence == pytest.approx(np.log(integral), abs=1e-3)


def test_a_root_is_found_to_the_last_digit_or_else_an_end():
    assert find_root(lambda x: 2 - x * x, 0.0, 9.0) == pytest.approx(np.sqrt(2), rel=3e-16, abs=0)
    assert find_root(lambda x: 1.0, 0.0, 9.0) == 9
    assert find_root(lambda x: -1.0, 1.0, 9.0) == 1


def test_a_family_travels_by_name():
    assert pickle.loads(pickle.dumps(FAMILIES["frechet"])) is FAMILIES["frechet"]
