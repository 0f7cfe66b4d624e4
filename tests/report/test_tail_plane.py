"""The prior, the posterior and the likelihood in the plane of the percentile and the shape."""

import numpy as np
import pandas as pd
import pytest
from drawings import assert_lines, figures_of
from scipy import stats

import riskpred

VALUES = 100 * np.random.default_rng(3).weibull(8, 25)  # simulated
PRIOR = {
    "probability": 0.1,
    "percentile": {"distribution": "loguniform", "range": [50, 100]},
    "shape": {"distribution": "lognormal", "range": [3, 20]},
}


def analysed(distribution):
    config = {"data": {"file": pd.DataFrame({"value": VALUES})}, "prior": PRIOR, "replicates": 200}
    config |= {"distribution": distribution, "censor_above_quantile": None}
    return riskpred.tail(config | {"probabilities": [0.1]})


@pytest.fixture(scope="module")
def result():
    return analysed("weibull")


@pytest.fixture
def plane(result):
    return result.to_dict()["diagnostics"]["groups"][0]["plane"]


def log_likelihood(points):
    percentile, shape = np.array(points["percentile"]), np.array(points["shape"])
    scale = percentile / (-np.log(0.9)) ** (1 / shape)
    return stats.weibull_min.logpdf(VALUES[:, None], shape, scale=scale).sum(axis=0)


def test_contours_have_the_likelihood_that_they_state(plane):
    for contour in plane["contours"]:
        relative = np.exp(log_likelihood(contour) - log_likelihood(plane["estimate"]))
        assert relative == pytest.approx(contour["relative"], rel=0.01)


def test_points_follow_the_prior_and_the_posterior(plane):
    logs = np.log(plane["prior"]["percentile"])
    assert stats.kstest(logs, stats.uniform(np.log(50), np.log(2)).cdf).pvalue > 0.001
    random = np.random.default_rng(1)
    prior = {
        "percentile": 50 * 2 ** random.random(20_000),
        "shape": random.lognormal(np.log(60) / 2, np.log(20 / 3) / 5.152, 20_000),
    }
    weights = np.exp(log_likelihood(prior))
    for key, drawn in prior.items():
        mean = np.average(drawn, weights=weights)
        assert np.mean(plane["posterior"][key]) == pytest.approx(mean, rel=0.03)


def test_the_figure_draws_them(result, plane):
    named = {"Prior": plane["prior"], "Posterior": plane["posterior"]}
    named["Estimate from the data alone"] = plane["estimate"]
    named |= {f"Relative likelihood {x['relative']}": x for x in plane["contours"]}
    (axes,) = result.figures()["tail_plane"].axes
    assert_lines(axes, *((name, x["percentile"], x["shape"]) for name, x in named.items()))


def test_a_fixed_shape_has_no_plane():
    assert analysed("exponential").to_dict()["diagnostics"]["groups"][0]["plane"] is None


def test_a_result_stored_without_it_still_draws():
    assert {"tail_beliefs", "tail_plane"} & set(figures_of("tail").names) == {"tail_beliefs"}
